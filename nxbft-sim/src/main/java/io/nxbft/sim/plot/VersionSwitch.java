package io.nxbft.sim.plot;

import io.nxbft.internal.federation.Application;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Convergence;
import io.nxbft.sim.fault.Accidents;
import io.nxbft.sim.fault.Operators;
import io.nxbft.sim.world.Dice;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The operators put another version of the application in force, with accidents before, during and after. */
public final class VersionSwitch implements Script {
    private final Cluster cluster;
    private final Dice dice;
    private final Load load;
    private final String version;
    private final List<Accidents.Kind> kinds;

    public VersionSwitch(Cluster cluster, Load load, String version) {
        this.cluster = cluster;
        this.dice = cluster.dice();
        this.load = load;
        this.version = version;
        this.kinds = new ArrayList<>(dice.some(List.of(Accidents.Kind.values()), 2));
        // Only a restart makes a replica run the migration again, from a snapshot or from its log.
        kinds.addAll(List.of(Accidents.Kind.CRASH, Accidents.Kind.POWER_CUT));
    }

    @Override
    public void play(Convergence convergence) {
        cluster.awaitActive();
        cluster.serving().forEach(convergence::demandProgress);
        endure();
        Operators operators = new Operators(cluster);
        operators.amend(current -> current.next(
                current.members(), new Application(current.application().name(), version), current.policy()));
        endure();
        cluster.await(operators::isDone, "the new version has not come into force");
        endure();
        endure();
    }

    private void endure() {
        load.amid(new Accidents(cluster, false), kinds, dice.between(500, 3000));
        cluster.awaitActive();
    }

    @Override
    public String toString() {
        return "switch to version " + version + " "
                + kinds.toString().toLowerCase(Locale.ROOT).replace('_', ' ');
    }
}
