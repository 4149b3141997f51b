package io.nxbft.sim.plot;

import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Convergence;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.fault.PilotHunter;

/** The network always delays the current pilot. Every member's requests must be ordered all the same, under steady load. */
final class Hunt implements Script {
    // A judge comes within a few waves, but each may be as slow as the pilot.
    private static final int MAX_DELAYS = 100;

    private final Cluster cluster;
    private final Load load;
    private final int delayMillis;

    Hunt(Cluster cluster, Load load) {
        this.cluster = cluster;
        this.load = load;
        this.delayMillis = cluster.dice().skewed(10, 300);
    }

    @Override
    public void play(Convergence convergence) {
        cluster.awaitActive();
        cluster.network().setDelay(new PilotHunter(cluster, delayMillis));
        for (int turns = cluster.dice().between(1, 3); turns > 0; turns--) {
            for (Replica replica : cluster.serving()) {
                load.spread(cluster.dice().between(0, 3), 2 * delayMillis);
                convergence.demandProgress(replica, (long) MAX_DELAYS * delayMillis);
            }
        }
        cluster.network().heal();
    }

    @Override
    public String toString() {
        return Plot.HUNTED_PILOT + " by " + delayMillis + " ms";
    }
}
