package io.nxbft.sim;

import io.nxbft.api.StateMachine;
import io.nxbft.core.host.Mark;
import io.nxbft.internal.federation.Rules;
import io.nxbft.sim.client.Client;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Convergence;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.cluster.Shape;
import io.nxbft.sim.fault.Nemesis;
import io.nxbft.sim.fault.Plot;
import io.nxbft.sim.world.Dice;
import io.nxbft.sim.world.Scheduler;
import io.nxbft.sim.world.Violation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** One seed: faults under load, then healing, then the demand that all is well again. */
final class Run {
    private final Scheduler scheduler;
    private final Dice dice;
    private final Workload workload;
    private final Cluster cluster;
    private final Nemesis nemesis;
    private final List<Client> clients = new ArrayList<>();

    Run(Scheduler scheduler, Focus focus, Supplier<? extends StateMachine> application, Workload workload) {
        this.scheduler = scheduler;
        this.dice = scheduler.dice();
        this.workload = workload;
        Plot plot = focus.drawPlot(dice);
        Shape shape = Shape.draw(dice, plot.drawMembers(dice), focus.drawRules(dice));
        this.cluster = new Cluster(scheduler, shape, member -> application.get());
        this.nemesis = new Nemesis(cluster, plot);
    }

    Report play(long seed) {
        String failure = null;
        try {
            suffer();
            recover();
        } catch (RuntimeException e) {
            failure = "at " + scheduler.nowMillis() + " ms: " + (e instanceof Violation ? e.getMessage() : describe(e));
            scheduler.trace(() -> "the run fails: " + cluster.describe());
        }
        Rules rules = cluster.shape().rules();
        String summary = cluster.shape().members() + " members, protocol " + rules.protocol() + ", " + rules.ordering()
                + ", " + nemesis + "; "
                + cluster.ledger().position() + " commands, epoch " + cluster.newestEpoch() + ", "
                + scheduler.nowMillis() + " ms";
        Map<String, Long> marks = new TreeMap<>();
        for (Mark mark : Mark.values()) {
            marks.put(mark.name(), cluster.count(mark));
        }
        return new Report(seed, cluster.shape().members(), summary, failure, marks);
    }

    private void suffer() {
        scheduler.trace(() -> cluster.shape() + "; " + nemesis);
        for (int i = dice.between(1, 4); i > 0; i--) {
            clients.add(cluster.client(dice.chance(0.25) ? Client.Model.BFT : Client.Model.NXB));
        }
        for (Replica replica : cluster.replicas()) {
            scheduler.after(dice.skewed(0, 500), replica::start);
        }
        if (!nemesis.disturbsSetup()) {
            cluster.awaitActive();
        }
        int millis = dice.between(2000, 12_000);
        for (int bursts = dice.between(15, 120) / cluster.shape().members(); bursts > 0; bursts--) {
            scheduler.after(dice.below(millis), this::burst);
        }
        nemesis.unleash(millis, this::burst);
        scheduler.runFor(millis);
    }

    private void burst() {
        for (int calls = dice.skewed(1, 6); calls > 0; calls--) {
            scheduler.after(dice.skewed(0, 60), () -> {
                List<byte[]> commands = new ArrayList<>();
                for (int count = dice.skewed(1, 4); count > 0; count--) {
                    commands.add(workload.next(dice));
                }
                Client client = dice.pick(clients);
                int timeoutMillis = dice.skewed(200, 5000);
                if (dice.chance(0.1)) {
                    client.callWithKey(commands.get(0), timeoutMillis);
                } else {
                    client.call(commands, timeoutMillis);
                }
            });
        }
    }

    private void recover() {
        Convergence convergence = new Convergence(cluster, () -> workload.next(dice));
        nemesis.heal(convergence);
        scheduler.runUntil(() -> clients.stream().allMatch(Client::isIdle), 10_000, () -> "a client still waits");
        convergence.demand();
    }

    private static String describe(RuntimeException e) {
        return Arrays.stream(e.getStackTrace())
                .limit(6)
                .map(String::valueOf)
                .collect(Collectors.joining(" < ", e + " in ", ""));
    }
}
