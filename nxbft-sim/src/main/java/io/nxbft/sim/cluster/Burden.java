package io.nxbft.sim.cluster;

import io.nxbft.core.host.Event;
import io.nxbft.sim.world.Violation;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** The work that hostile peers cause one process. Each may run up a debt of a few seconds, and no more. */
public final class Burden {
    private static final int BURST_SECONDS = 3;

    /** What costs a member, and how much of it one peer may cause in a second. */
    public enum Work {
        /** A tenth of one processor. */
        SIGNATURE_CHECKS(2000),
        /** On hardware each takes milliseconds. */
        ATTESTATION_CHECKS(20),
        BYTES_SERVED(16 << 20);

        final long perSecond;

        Work(long perSecond) {
            this.perSecond = perSecond;
        }

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT).replace('_', ' ');
        }
    }

    private final Cluster cluster;
    private final Replica replica;
    // For each peer and kind, the time by which its work so far is paid for.
    private final Map<String, double[]> paidAtMillis = new HashMap<>();

    Burden(Cluster cluster, Replica replica) {
        this.cluster = cluster;
        this.replica = replica;
    }

    /** Whether the work that this peer causes is counted. */
    boolean watches(String peer) {
        return cluster.referee().boundsWork() && !replica.isHostile() && cluster.isHostile(peer);
    }

    /** Shares the work of one step among the hostile peers that were heard in it. */
    void charge(List<Event> step, Work work, long amount) {
        if (amount <= 0 || !cluster.referee().boundsWork()) {
            return;
        }
        Set<String> senders = new TreeSet<>();
        for (Event event : step) {
            if (event instanceof Event.Received received && watches(received.peer())) {
                senders.add(received.peer());
            }
        }
        senders.forEach(peer -> charge(peer, work, (double) amount / senders.size()));
    }

    void charge(String peer, Work work, double amount) {
        double now = (double) cluster.scheduler().nowMillis();
        double[] paidAt = paidAtMillis.computeIfAbsent(peer, unused -> new double[Work.values().length]);
        paidAt[work.ordinal()] = Math.max(now, paidAt[work.ordinal()]) + 1000 * amount / work.perSecond;
        Violation.unless(
                paidAt[work.ordinal()] <= now + 1000 * BURST_SECONDS,
                () -> "bounded work: " + peer + " costs " + replica + " more than " + work.perSecond + " " + work
                        + " a second");
    }
}
