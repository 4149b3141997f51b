package io.nxbft.lab.model;

import io.nxbft.core.host.Mark;
import io.nxbft.lab.cost.Costs;
import io.nxbft.lab.trial.Rig;
import io.nxbft.lab.trial.Scenario;
import io.nxbft.lab.trial.Trial;
import java.util.ArrayList;
import java.util.List;

/**
 * Trials in virtual time. Each has a new federation.
 *
 * @param trialSeconds the least that one is measured for
 */
public record ModelRig(Costs costs, MachineLayout layout, double trialSeconds, long seed) implements Rig {
    private static final double RECOVERY_LOAD_SECONDS = 5;

    @Override
    public Trial offer(Scenario scenario, double rate) {
        ModelFederation federation = new ModelFederation(costs, scenario, layout, seed);
        OpenLoopClients clients = new OpenLoopClients(federation, rate);
        double settleSeconds = trialSeconds / 2 + 2 * scenario.cycleSeconds();
        run(clients, settleSeconds, true);
        Trial.Work before = work(federation);
        List<Trial.Sample> samples = run(clients, settleSeconds + trialSeconds + 4 * scenario.cycleSeconds(), true);
        return new Trial(rate, samples, work(federation).since(before), clients.hasFailed());
    }

    /** The time for a process to start, which the model does not know, comes on top. */
    @Override
    public double recover(Scenario scenario, int requests) {
        ModelFederation federation = new ModelFederation(costs, scenario, layout, seed);
        run(new OpenLoopClients(federation, requests / RECOVERY_LOAD_SECONDS), RECOVERY_LOAD_SECONDS, false);
        federation.kill(0);
        long startNanos = federation.time.nowNanos();
        federation.restart(0);
        federation.awaitActive();
        return (federation.time.nowNanos() - startNanos) / 1e9;
    }

    /** Load that goes on while the victims crash, one after each spell. It ends with one more spell. */
    public List<Trial.Sample> crash(
            Scenario scenario, double rate, List<Integer> victims, double firstSeconds, double spellSeconds) {
        ModelFederation federation = new ModelFederation(costs, scenario, layout, seed);
        OpenLoopClients clients = new OpenLoopClients(federation, rate);
        List<Trial.Sample> samples = run(clients, firstSeconds, false);
        for (int victim : victims) {
            federation.kill(victim);
            clients.failOverFrom(victim);
            samples.addAll(run(clients, clients.seconds() + spellSeconds, false));
        }
        return samples;
    }

    private static List<Trial.Sample> run(OpenLoopClients clients, double untilSeconds, boolean endsAtFailure) {
        List<Trial.Sample> samples = new ArrayList<>();
        while (clients.seconds() < untilSeconds && !(endsAtFailure && clients.hasFailed())) {
            samples.add(clients.tick());
        }
        return samples;
    }

    private static Trial.Work work(ModelFederation federation) {
        TimedReplica first = federation.hosts().get(0);
        return new Trial.Work(
                (double) federation.scenario.subject().decisions().stream()
                        .mapToLong(first::count)
                        .sum(),
                (double) first.count(Mark.VERTEX_SIGNED),
                federation.hosts().stream()
                        .mapToLong(TimedReplica::sentMessages)
                        .average()
                        .orElseThrow());
    }
}
