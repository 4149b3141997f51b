package io.nxbft.core.order;

import io.nxbft.core.dag.Dag;
import io.nxbft.core.dag.Vertex;
import io.nxbft.core.message.Header;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Purpose;
import io.nxbft.internal.federation.EpochEnd;
import io.nxbft.internal.federation.EpochRecord;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * How far an epoch is ordered, after one anchor. It is immutable, so a restart's tail can be worked out and thrown away.
 *
 * @param wave that of the last anchor which was chosen as a root, or 0; under the paper's rule every anchor is
 * @param author the member that made the last anchor; before the first, the epoch's first pilot
 * @param round that of the last anchor, or 0 before the first
 * @param latest the vertices that the last anchor ordered, in order
 * @param vertices how many the epoch has ordered
 */
public record Progress(
        int wave,
        int author,
        int round,
        int[] reach,
        List<Vertex> latest,
        Motions motions,
        Digest history,
        long timeMillis,
        long requestBytes,
        int vertices) {

    static Progress start(EpochRecord epoch, int firstPilot) {
        EpochEnd parent = epoch.parent();
        int[] nothing = new int[epoch.charter().size()];
        return new Progress(
                0, firstPilot, 0, nothing, List.of(), Motions.NONE, parent.history(), parent.timeMillis(), 0, 0);
    }

    public boolean hasCommitted() {
        return round > 0;
    }

    /** The last round in which a vertex can be a vote for the candidate. */
    public int lastVotingRound() {
        return PilotOrderer.deadline(this) - 2;
    }

    Progress after(Vertex anchor, int rootWave, Dag dag, EpochRecord epoch, EndRule rule) {
        List<Vertex> ordered = newlyReached(anchor, dag);
        long time = AgreedTime.median(dag, anchor.reach(), timeMillis);
        Motions moved = motions;
        Encoder digested = Purpose.HISTORY.in(epoch.digest()).put(history);
        long bytes = requestBytes;
        for (Vertex vertex : ordered) {
            Header header = vertex.header();
            digested.u8(header.member())
                    .i32(header.counter())
                    .i32(header.round())
                    .put(header.stamp().body());
            bytes += header.requestBytes();
            if (header.motion() != null) {
                moved = rule.weigh(moved, header.member(), header.motion(), time);
            }
        }
        return new Progress(
                rootWave,
                anchor.member(),
                anchor.round(),
                anchor.reach(),
                ordered,
                moved,
                Digest.of(digested),
                time,
                bytes,
                vertices + ordered.size());
    }

    // Members take their turn from the anchor's on, so that none is always first.
    private List<Vertex> newlyReached(Vertex anchor, Dag dag) {
        List<Vertex> reached = new ArrayList<>();
        for (int turn = 0; turn < reach.length; turn++) {
            int member = (anchor.member() + turn) % reach.length;
            if (anchor.reach()[member] < reach[member]) {
                throw new IllegalStateException("an anchor must reach the one before it");
            }
            for (int counter = reach[member] + 1; counter <= anchor.reach()[member]; counter++) {
                reached.add(dag.get(member, counter));
            }
        }
        reached.sort(Comparator.comparingInt(Vertex::round));
        return reached;
    }

    public EpochEnd asEndOf(EpochRecord epoch) {
        return new EpochEnd(epoch.number(), epoch.digest(), wave, author, reach, history, timeMillis);
    }
}
