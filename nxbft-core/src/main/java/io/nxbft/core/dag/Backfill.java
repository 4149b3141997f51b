package io.nxbft.core.dag;

import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Peers;
import io.nxbft.core.host.Self;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.Message;
import io.nxbft.internal.federation.EpochRecord;
import java.util.Comparator;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Fetches the vertices that peers are known to hold and that do not arrive by themselves. It asks the quickest peer first,
 * and waits for a peer only while that has been no slower than the next, so a false claim holds nobody up for long.
 */
public final class Backfill {
    // A vertex that is merely on its way should not be sent twice, so the grace is long while its author is heard.
    private static final long GRACE_MILLIS = 100;
    private static final long RELAYED_GRACE_MILLIS = 20;
    private static final long AUTHOR_DOWN_GRACE_MILLIS = 2;
    private static final long SILENT_ANSWER_MILLIS = 100;
    private static final long WHOLE_ANSWER_MILLIS = 1000;
    private static final long LAG_SLACK_MILLIS = 10;
    // A long round trip may be a full uplink, where a second copy only takes room from the first ones.
    private static final int ROUND_TRIPS_OF_PATIENCE = 2;

    private static final class Source {
        final String peer;
        final int[] claimed;
        // What it had claimed when the grace began. Under load it always claims something newer.
        int @Nullable [] overdue;
        long dueAtMillis;

        @Nullable
        Ask ask;

        Source(String peer, int members) {
            this.peer = peer;
            this.claimed = new int[members];
        }
    }

    private static final class Ask {
        final int[] wanted;
        final long missing;
        final long sentAtMillis;
        long vertices;
        long bytes;

        Ask(int[] wanted, long missing, long sentAtMillis) {
            this.wanted = wanted;
            this.missing = missing;
            this.sentAtMillis = sentAtMillis;
        }
    }

    private final Self self;
    private final Peers peers;
    private final EpochRecord epoch;
    private final Dag dag;
    private final Waiting waiting;
    private final Map<String, Source> sources = new TreeMap<>();
    private final boolean[] relayed;
    private long wakeAtMillis = Long.MAX_VALUE;

    public Backfill(Self self, Peers peers, EpochRecord epoch, Dag dag, Waiting waiting) {
        this.self = self;
        this.peers = peers;
        this.epoch = epoch;
        this.dag = dag;
        this.waiting = waiting;
        this.relayed = new boolean[dag.members()];
    }

    /** Notes that the peer must hold all that the clock names. */
    public void claimed(String peer, int[] clock) {
        if (clock.length != dag.members() || dag.holds(clock)) {
            return;
        }
        Source source = sources.computeIfAbsent(peer, unused -> new Source(peer, dag.members()));
        Clocks.raise(source.claimed, clock);
        if (source.overdue == null) {
            beginGrace(source);
        }
    }

    /** Notes a vertex that is new to this member. */
    public void arrived(String peer, Header vertex) {
        relayed[vertex.member()] = !peer.equals(author(vertex.member()));
        Source source = sources.get(peer);
        if (source != null && source.ask != null && vertex.counter() <= source.ask.wanted[vertex.member()]) {
            source.ask.vertices++;
            source.ask.bytes += vertex.requestBytes();
        }
    }

    /** Notes a vertex that this member already has. If it is the author's own copy, that was only overtaken. */
    public void arrivedAgain(String peer, Header vertex) {
        relayed[vertex.member()] &= !peer.equals(author(vertex.member()));
    }

    public void onFetched(String peer) {
        Source source = sources.get(peer);
        if (source != null && source.ask != null) {
            finish(source, source.ask);
            wakeAtMillis = self.nowMillis();
        }
    }

    /** A link has changed, so what was on its way is lost, and a peer that came back may hold less than it did. */
    public void onLinkChanged(String peer) {
        Source lost = sources.remove(peer);
        if (lost != null && lost.ask != null) {
            finish(lost, lost.ask);
        }
        for (Source source : sources.values()) {
            source.dueAtMillis = Math.min(source.dueAtMillis, self.nowMillis());
        }
        wakeAtMillis = self.nowMillis();
    }

    /** This member is about to leave the epoch, and so will not see how the open requests end. */
    public void close() {
        sources.values().stream()
                .filter(source -> source.ask != null && source.ask.vertices == 0)
                .forEach(source ->
                        peers.lagged(source.peer, self.nowMillis() - Objects.requireNonNull(source.ask).sentAtMillis));
        sources.clear();
    }

    public long wakeAtMillis() {
        return wakeAtMillis;
    }

    public void advance() {
        if (self.nowMillis() < wakeAtMillis) {
            return;
        }
        wakeAtMillis = Long.MAX_VALUE;
        for (Source source : sources.values()) {
            if (source.ask != null && self.nowMillis() >= answerDueMillis(source, source.ask)) {
                self.out().mark(Mark.BACKFILL_TIMED_OUT);
                finish(source, source.ask);
            }
        }
        sources.values().stream()
                .sorted(Comparator.comparingLong(source -> peers.lagMillis(source.peer)))
                .toList()
                .forEach(this::consider);
    }

    private void consider(Source source) {
        if (source.overdue != null && missing(source.overdue, waiting.received()) == 0) {
            beginGrace(source);
        }
        int[] overdue = source.overdue;
        if (source.ask == null && overdue != null && self.nowMillis() >= source.dueAtMillis) {
            if (!peers.isLive(source.peer)) {
                source.dueAtMillis = self.nowMillis() + Peers.BEAT_MILLIS;
            } else if (sources.values().stream().noneMatch(other -> standsIn(other, source.peer, overdue))) {
                ask(source);
            }
        }
        if (source.ask != null) {
            wakeAtMillis = Math.min(wakeAtMillis, answerDueMillis(source, source.ask));
        } else if (overdue != null && self.nowMillis() < source.dueAtMillis) {
            wakeAtMillis = Math.min(wakeAtMillis, source.dueAtMillis);
        }
    }

    /** Whether the other has been asked for most of what the peer could send, and is likely to be as quick. */
    private boolean standsIn(Source other, String peer, int[] overdue) {
        if (other.ask == null || peers.lagMillis(other.peer) > 2 * peers.lagMillis(peer) + LAG_SLACK_MILLIS) {
            return false;
        }
        int[] received = waiting.received();
        int[] then = received.clone();
        Clocks.raise(then, other.ask.wanted);
        return 2 * missing(overdue, then) <= missing(overdue, received);
    }

    private void ask(Source source) {
        int[] wanted = source.claimed.clone();
        int[] received = waiting.received();
        source.ask = new Ask(wanted, missing(wanted, received), self.nowMillis());
        self.out().mark(Mark.BACKFILL_ASKED);
        self.out().send(source.peer, new Message.FetchVertices(epoch.number(), received, wanted));
    }

    private void finish(Source source, Ask ask) {
        long tookMillis = self.nowMillis() - ask.sentAtMillis;
        boolean whole =
                missing(ask.wanted, waiting.received()) == 0 || ask.bytes >= Message.FetchVertices.ANSWER_BYTES / 2;
        peers.lagged(
                source.peer,
                whole
                        ? tookMillis
                        : ask.vertices == 0
                                ? Math.max(WHOLE_ANSWER_MILLIS, tookMillis)
                                : (tookMillis + 1) * ask.missing / ask.vertices);
        source.dueAtMillis = self.nowMillis() + (ask.vertices > 0 ? 0 : Peers.BEAT_MILLIS);
        source.ask = null;
    }

    private long answerDueMillis(Source source, Ask ask) {
        return ask.sentAtMillis
                + ROUND_TRIPS_OF_PATIENCE * peers.roundTripMillis(source.peer)
                + (ask.vertices > 0 ? WHOLE_ANSWER_MILLIS : SILENT_ANSWER_MILLIS);
    }

    private void beginGrace(Source source) {
        int[] received = waiting.received();
        long grace = Long.MAX_VALUE;
        for (int member = 0; member < received.length; member++) {
            if (source.claimed[member] > received[member]) {
                grace = Math.min(grace, graceFor(member, source));
            }
        }
        if (grace == Long.MAX_VALUE) {
            source.overdue = null;
            return;
        }
        source.overdue = source.claimed.clone();
        source.dueAtMillis = self.nowMillis() + grace;
        wakeAtMillis = Math.min(wakeAtMillis, source.dueAtMillis);
    }

    // The round trip includes the queues, so on a full link a vertex gets time to come through.
    private long graceFor(int member, Source source) {
        String author = author(member);
        // An author that has left this epoch behind has sent all that it ever will, unless that is still on its way.
        if (!peers.isLive(author) || peers.heartbeat(author).epoch() > epoch.number()) {
            return AUTHOR_DOWN_GRACE_MILLIS;
        }
        long tripMillis = peers.quorumRoundTripMillis();
        return relayed[member]
                ? Math.max(RELAYED_GRACE_MILLIS, tripMillis / 2)
                : Math.max(
                        Math.max(GRACE_MILLIS, tripMillis),
                        ROUND_TRIPS_OF_PATIENCE * peers.roundTripMillis(source.peer));
    }

    private String author(int member) {
        return epoch.charter().members().get(member).name();
    }

    private static long missing(int[] wanted, int[] held) {
        return IntStream.range(0, wanted.length)
                .mapToLong(member -> Math.max(0, wanted[member] - held[member]))
                .sum();
    }
}
