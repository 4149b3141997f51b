package io.nxbft.sim.fault;

import io.nxbft.core.message.Message;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Conduct;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.world.Dice;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Sends one member nothing but heartbeats, which promise vertices, records and snapshots that never come. */
public final class FalseBeacon implements Conduct {
    private final String victim;
    private final int ahead;
    private final boolean claimsLog;

    public FalseBeacon(Cluster cluster, Replica replica) {
        Dice dice = cluster.dice();
        this.victim = dice.pick(cluster.members().stream()
                .filter(name -> !name.equals(replica.name()))
                .toList());
        this.ahead = dice.pick(List.of(0, 1, 1000));
        this.claimsLog = dice.chance(0.7);
    }

    @Override
    public @Nullable Message outgoing(String peer, Message message) {
        if (!peer.equals(victim)) {
            return message;
        }
        if (!(message instanceof Message.Heartbeat beat)) {
            return null;
        }
        int[] clock = Arrays.stream(beat.clock())
                .map(held -> Math.max(held, held + 1000))
                .toArray();
        return new Message.Heartbeat(
                beat.newest() + ahead,
                beat.epoch() + ahead,
                clock,
                claimsLog ? 0 : Long.MAX_VALUE,
                beat.snapshot() + ahead,
                0,
                true);
    }
}
