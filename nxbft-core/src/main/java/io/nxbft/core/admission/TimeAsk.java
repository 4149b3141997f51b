package io.nxbft.core.admission;

import io.nxbft.core.dag.Dag;
import io.nxbft.core.dag.Vertex;
import io.nxbft.core.epoch.Epoch;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Peers;
import io.nxbft.core.host.Self;
import io.nxbft.core.order.AgreedTime;
import java.util.stream.IntStream;

/** Under a pilot, holds requests back for one ask where they would else run at a stale agreed time. */
final class TimeAsk {

    private final Self self;
    private final Peers peers;
    private final Epoch epoch;
    private final Dag dag;
    private final int member;
    // The counter of the vertex that asks, or 0.
    private int open;
    private long lastAnswerAtMillis;

    TimeAsk(Self self, Peers peers, Epoch epoch, int member) {
        this.self = self;
        this.peers = peers;
        this.epoch = epoch;
        this.dag = epoch.dag();
        this.member = member;
    }

    // This member and the pilot will stamp afresh anyway. If a
    // quorum has lately answered this member, no ask could help.
    boolean isDue() {
        if (open > 0 || !wouldBeStale(isFarBehind() ? member : epoch.progress().author())) {
            return false;
        }
        Vertex answered = dag.find(member, dag.seenByQuorum(member, dag.clock()));
        return answered == null || AgreedTime.isStale(answered.header().timestampMillis(), self.wallMillis());
    }

    /** This member's next vertex asks. */
    void open() {
        open = dag.clock()[member] + 1;
        lastAnswerAtMillis = self.nowMillis() + Pace.LAST_STAMP_MILLIS;
        self.out().mark(Mark.TIME_REFRESHED);
    }

    /** The requests that waited have left, or have been turned away. */
    void close() {
        open = 0;
    }

    /** The first quorum to answer may hold faulty members, so where their stamps do not do, the others get a moment. */
    boolean isAwaited() {
        return open > 0
                && (dag.seenByQuorum(member, dag.clock()) < open
                        || (self.nowMillis() < lastAnswerAtMillis
                                && isFarBehind()
                                && wouldBeStale(member)
                                && IntStream.range(0, dag.members()).anyMatch(this::mayYetAnswer)));
    }

    long wakeAtMillis() {
        return open > 0 && self.nowMillis() < lastAnswerAtMillis ? lastAnswerAtMillis : Long.MAX_VALUE;
    }

    private boolean mayYetAnswer(int other) {
        Vertex newest = dag.newest(other);
        return (newest == null || newest.reach()[member] < open)
                && peers.isLive(epoch.record().charter().members().get(other).name());
    }

    private boolean isFarBehind() {
        return AgreedTime.isFarBehind(epoch.progress().timeMillis(), self.wallMillis());
    }

    /** Whether agreed time would be stale even after this member and that one have stamped a vertex now. */
    private boolean wouldBeStale(int trusted) {
        long now = self.wallMillis();
        return AgreedTime.isStale(
                AgreedTime.median(
                        dag,
                        dag.clock(),
                        epoch.progress().timeMillis(),
                        other -> other == member || other == trusted,
                        now),
                now);
    }
}
