package io.nxbft.core.epoch;

import io.nxbft.core.dag.Dag;
import io.nxbft.core.dag.Vertex;
import io.nxbft.core.host.Commit;
import io.nxbft.core.host.Outbox;
import io.nxbft.core.host.Stored;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.core.order.AgreedTime;
import io.nxbft.core.order.Coin;
import io.nxbft.core.order.Orderer;
import io.nxbft.core.order.Progress;
import io.nxbft.core.order.Wave;
import io.nxbft.enclave.Stamp;
import io.nxbft.enclave.Verifiers;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.federation.EpochEnd;
import io.nxbft.internal.federation.EpochRecord;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Checks one epoch's log with no enclave. The coins are secret, so a member notes the roots beside the log. The note needs
 * no trust: any other roots give another history digest than the certified one.
 */
public final class EpochAudit {
    static final String ROOTS_BLOB = "roots-";

    private final EpochRecord record;
    private final Dag dag;
    private final List<Vertex> vertices = new ArrayList<>();

    public EpochAudit(EpochRecord record) {
        this.record = record;
        this.dag = new Dag(record.charter());
    }

    /** For each wave, its root's member plus one, or 0 if it has none. */
    static Encodable note(int[] roots) {
        return out -> out.varints(roots);
    }

    /** Takes the log's next vertex, and returns what is wrong with it, or null. */
    public @Nullable String add(SignedVertex vertex) {
        Header header = vertex.header();
        if (vertex.epoch() != record.number() || !header.stamp().isValid(record)) {
            return "it is not signed by an enclave of " + record;
        }
        if (!dag.isWellFormed(header) || !dag.holds(header.edges()) || !dag.hasValidEdges(header)) {
            return "its edges are not valid, or name a vertex that is not before it in the log";
        }
        if (dag.holds(header.member(), header.counter())) {
            return "its counter is in the log twice";
        }
        vertices.add(dag.add(header));
        return null;
    }

    /** Whether the member has walked to the end of this epoch. */
    public static boolean isClosed(long epoch, Stored stored) {
        return stored.blobs().containsKey(ROOTS_BLOB + epoch);
    }

    /** Whether the log reaches the certified end and has its roots noted, so that its history can be checked. */
    public boolean isComplete(EpochEnd end, Stored stored) {
        return end.reach().length == dag.members() && dag.holds(end.reach()) && isClosed(record.number(), stored);
    }

    /** Orders a complete log, and returns whether that gives the certified history digest. */
    public boolean leadsTo(EpochEnd end, Stored stored) {
        Orderer orderer = newOrderer();
        return orderer.lastOf(orderer.upTo(end, notedRoots(stored))).history().equals(end.history());
    }

    /** The commits of a log that {@link #leadsTo} its end. */
    public List<Commit> commits(EpochEnd end, Stored stored) {
        return asCommits(newOrderer().upTo(end, notedRoots(stored)));
    }

    /**
     * The commits of a log that stops before its epoch's end: those that it proves, and then the tail that a restart from this
     * log alone would add, since the proof of the last may not have arrived. It stops where a coin is missing.
     *
     * @param coins gives a wave's coin for its evidence, or -1 if it cannot
     */
    public List<Commit> commitsSoFar(BiFunction<Integer, List<Stamp>, Integer> coins) {
        Set<Integer> missing = new HashSet<>();
        Coin coin = wave -> {
            if (Wave.lastRound(wave) > dag.quorumRound()) {
                return -1;
            }
            int member = coins.apply(
                    wave,
                    dag.round(Wave.lastRound(wave)).stream()
                            .limit(dag.quorum())
                            .map(vertex -> vertex.header().stamp())
                            .toList());
            if (member < 0) {
                missing.add(wave);
            }
            return member;
        };
        Orderer orderer = newOrderer();
        vertices.forEach(orderer::added);
        List<Progress> anchors = new ArrayList<>(orderer.commit(coin));
        List<Progress> tail = orderer.tail(dag.clock(), coin);
        if (missing.isEmpty()) {
            anchors.addAll(tail);
        }
        return asCommits(anchors);
    }

    /**
     * One commit for each vertex with requests that {@link #commitsSoFar} has left out, round by round. Each follows all that it
     * names, but the federation may have run those that do not name each other in another order.
     */
    public List<Commit> remainder(List<Commit> soFar) {
        int[] ordered = new int[dag.members()];
        soFar.stream()
                .flatMap(commit -> commit.entries().stream())
                .forEach(entry ->
                        ordered[entry.vertex().member()] = entry.vertex().counter());
        long time = soFar.isEmpty()
                ? record.parent().timeMillis()
                : soFar.get(soFar.size() - 1).timeMillis();
        long latest = AgreedTime.median(dag, dag.clock(), time);
        List<Commit> commits = new ArrayList<>();
        for (Vertex vertex : vertices.stream()
                .sorted(Comparator.comparingInt(Vertex::round).thenComparingInt(Vertex::member))
                .toList()) {
            Header header = vertex.header();
            if (header.counter() > ordered[header.member()] && header.requestBytes() > 0) {
                time = Math.max(time, Math.min(header.timestampMillis(), latest));
                commits.add(new Commit(
                        record,
                        Wave.of(header.round()),
                        time,
                        header.stamp().body(),
                        List.of(new Commit.Entry(header, List.of()))));
            }
        }
        return commits;
    }

    private Orderer newOrderer() {
        return Orderer.of(record, dag, Verifiers.STANDARD, new Outbox());
    }

    private Coin notedRoots(Stored stored) {
        byte[] noted = Objects.requireNonNull(stored.blobs().get(ROOTS_BLOB + record.number()));
        int[] roots = Decoder.whole(noted, in -> in.varints(Integer.MAX_VALUE));
        return wave -> wave <= roots.length ? roots[wave - 1] - 1 : -1;
    }

    private List<Commit> asCommits(List<Progress> anchors) {
        return anchors.stream()
                .map(anchor -> new Commit(
                        record,
                        Wave.of(anchor.round()),
                        anchor.timeMillis(),
                        anchor.history(),
                        anchor.latest().stream()
                                .map(vertex -> new Commit.Entry(vertex.header(), List.of()))
                                .toList()))
                .toList();
    }
}
