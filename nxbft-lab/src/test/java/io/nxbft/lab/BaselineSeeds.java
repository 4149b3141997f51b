package io.nxbft.lab;

import io.nxbft.core.Protocol;
import io.nxbft.core.host.Settings;
import io.nxbft.core.message.Message;
import io.nxbft.internal.federation.Limit;
import io.nxbft.internal.federation.Limits;
import io.nxbft.lab.damysus.Damysus;
import io.nxbft.lab.minbft.MinBft;
import io.nxbft.lab.trial.ProtocolChoice;
import io.nxbft.sim.client.Client;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Conduct;
import io.nxbft.sim.cluster.Convergence;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.cluster.Shape;
import io.nxbft.sim.cluster.Tally;
import io.nxbft.sim.fault.Forger;
import io.nxbft.sim.fault.HostileHost;
import io.nxbft.sim.fault.Replayer;
import io.nxbft.sim.fault.Withholder;
import io.nxbft.sim.world.Dice;
import io.nxbft.sim.world.Scheduler;
import io.nxbft.sim.world.Weather;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.LongStream;

/** The simulator's checks for a protocol without recovery: up to f members crash or turn hostile, leaders first. */
public final class BaselineSeeds {
    /** Short enough for three dead leaders in a row to pass within a client's patience. */
    public static final long TIMEOUT_MILLIS = 300;

    public final Cluster cluster;
    private final Scheduler scheduler;
    private final Dice dice;
    private final Map<String, Protocol> cores = new HashMap<>();

    public BaselineSeeds(ProtocolChoice.Algorithm algorithm, long seed) {
        scheduler = new Scheduler(seed, null);
        dice = scheduler.dice();
        Limits limits = Shape.tiny(3).limits().with(Limit.EPOCH_VERTICES, 40);
        Settings settings = dice.chance(0.15) ? new Settings(4 << 20, 3, 20) : Settings.DEFAULT;

        cluster = new Cluster(
                scheduler,
                new Shape(dice.pick(List.of(3, 3, 3, 4, 5, 7)), limits, settings, 128),
                member -> new Tally(),
                (identity, given, enclave, verifier, stored) -> cores.computeIfAbsent(
                        identity.name(),
                        name -> algorithm == ProtocolChoice.Algorithm.MINBFT
                                ? new MinBft(identity, given, stored, TIMEOUT_MILLIS)
                                : new Damysus(identity, given, stored, TIMEOUT_MILLIS)));
        cluster.replicas().forEach(Replica::start);
        cluster.awaitActive();
    }

    public Protocol core(Replica replica) {
        return cores.get(replica.name());
    }

    public void withCrashes() {
        faulty().forEach(victim -> scheduler.after(dice.below(5000), victim::retire));
        suffer();
        convergence().demand();
    }

    public void withHostileLeaders(Function<Replica, Conduct> trick) {
        List<Replica> hostile = faulty();
        for (Replica replica : hostile) {
            List<Conduct> tricks = new ArrayList<>(dice.some(
                    List.of(
                            new Withholder(cluster, replica),
                            new Replayer(cluster, replica),
                            forgerOfAllButRequests(replica)),
                    dice.below(3)));
            tricks.add(trick.apply(replica));
            new HostileHost(cluster, replica, tricks).turn();
        }
        suffer();
        convergence()
                .demandProgress(dice.pick(cluster.replicas().stream()
                        .filter(replica -> !replica.isHostile())
                        .toList()));
        hostile.forEach(Replica::retire);
        convergence().demand();
    }

    public Convergence convergence() {
        return new Convergence(cluster, () -> Tally.command(dice));
    }

    // A member can invent requests in all three protocols, since
    // clients do not sign them. The ledger would not know these.
    private Conduct forgerOfAllButRequests(Replica replica) {
        Conduct forger = new Forger(cluster, replica);
        return new Conduct() {
            @Override
            public Message outgoing(String peer, Message message) {
                boolean forwards = message instanceof Message.Foreign foreign
                        && foreign.content().getClass().getSimpleName().equals("Forward");
                return forwards ? message : forger.outgoing(peer, message);
            }
        };
    }

    // The first members lead first, in both protocols.
    private List<Replica> faulty() {
        int count = dice.between(1, cluster.charter().faults());
        return dice.chance(0.7) ? cluster.replicas().subList(0, count) : dice.some(cluster.replicas(), count);
    }

    private void suffer() {
        List<Client> clients = List.of(cluster.client(Client.Model.NXB), cluster.client(Client.Model.BFT));
        cluster.network().setWeather(Weather.draw(dice));
        for (int calls = dice.between(20, 150); calls > 0; calls--) {
            scheduler.after(
                    dice.below(8000),
                    () -> dice.pick(clients).call(List.of(Tally.command(dice)), dice.between(500, 6000)));
        }
        for (int cuts = dice.below(5); cuts > 0; cuts--) {
            String victim = dice.pick(cluster.members());
            List<String> deaf = dice.some(
                    cluster.members(), dice.between(1, cluster.members().size()));
            int fromMillis = dice.below(6000);
            scheduler.after(
                    fromMillis, () -> deaf.forEach(peer -> cluster.network().setMuted(victim, peer, true)));
            scheduler.after(
                    fromMillis + dice.below(4000),
                    () -> deaf.forEach(peer -> cluster.network().setMuted(victim, peer, false)));
        }
        scheduler.runFor(10_000);
        cluster.network().heal();
        scheduler.runUntil(() -> clients.stream().allMatch(Client::isIdle), 10_000, () -> "a client still waits");
    }

    /** A few dozen, or as many as {@code -Dseeds} says. */
    public static LongStream seeds() {
        return LongStream.rangeClosed(1, Long.getLong("seeds", 30));
    }
}
