package io.nxbft.core.epoch;

import io.nxbft.core.dag.Dag;
import io.nxbft.core.host.Outbox;
import io.nxbft.core.host.Stored;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.core.order.Orderer;
import io.nxbft.enclave.Verifiers;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.federation.EpochEnd;
import io.nxbft.internal.federation.EpochRecord;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Checks one epoch's log with no enclave. The coins are secret, so a member notes the roots beside the log. The note needs
 * no trust: any other roots give another history digest than the certified one.
 */
public final class EpochAudit {
    static final String ROOTS_BLOB = "roots-";

    private final EpochRecord record;
    private final Dag dag;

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
        dag.add(header);
        return null;
    }

    /** Whether the log reaches the certified end and has its roots noted, so that its history can be checked. */
    public boolean isComplete(EpochEnd end, Stored stored) {
        return end.reach().length == dag.members()
                && dag.holds(end.reach())
                && stored.blobs().containsKey(ROOTS_BLOB + record.number());
    }

    /** Orders a complete log, and returns whether that gives the certified history digest. */
    public boolean leadsTo(EpochEnd end, Stored stored) {
        byte[] noted = Objects.requireNonNull(stored.blobs().get(ROOTS_BLOB + record.number()));
        int[] roots = Decoder.whole(noted, in -> in.varints(Integer.MAX_VALUE));
        Orderer orderer = Orderer.of(record, dag, Verifiers.STANDARD, new Outbox());
        orderer.adopt(orderer.upTo(end, wave -> wave <= roots.length ? roots[wave - 1] - 1 : -1));
        return orderer.progress().history().equals(end.history());
    }
}
