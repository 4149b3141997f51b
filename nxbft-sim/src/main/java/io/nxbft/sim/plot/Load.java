package io.nxbft.sim.plot;

import io.nxbft.sim.client.Client;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.world.Dice;
import io.nxbft.sim.world.Scheduler;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** A few clients, which send in bursts through any member. */
public final class Load {
    private final Scheduler scheduler;
    private final Dice dice;
    private final Supplier<byte[]> commands;
    private final List<Client> clients = new ArrayList<>();

    public Load(Cluster cluster, Supplier<byte[]> commands) {
        this.scheduler = cluster.scheduler();
        this.dice = cluster.dice();
        this.commands = commands;
        for (int i = dice.between(1, 4); i > 0; i--) {
            clients.add(cluster.client(
                    dice.chance(0.25) ? Client.Model.BFT : Client.Model.NXB, dice.pick(cluster.members())));
        }
    }

    /** Spreads so many bursts over the time to come. */
    void spread(int bursts, int millis) {
        for (int left = bursts; left > 0; left--) {
            scheduler.after(dice.below(millis), this::burst);
        }
    }

    void burst() {
        for (int calls = dice.skewed(1, 6); calls > 0; calls--) {
            scheduler.after(dice.skewed(0, 60), this::call);
        }
    }

    /** Every call has its verdict by its deadline. */
    public void awaitVerdicts() {
        scheduler.runUntil(() -> clients.stream().allMatch(Client::isIdle), 10_000, () -> "a client still waits");
    }

    private void call() {
        List<byte[]> batch = Stream.generate(commands).limit(dice.skewed(1, 4)).toList();
        Client client = dice.pick(clients);
        int timeoutMillis = dice.skewed(200, 5000);
        if (dice.chance(0.1)) {
            client.callWithKey(batch.get(0), timeoutMillis);
        } else {
            client.call(batch, timeoutMillis);
        }
    }
}
