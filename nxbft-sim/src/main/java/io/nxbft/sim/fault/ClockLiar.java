package io.nxbft.sim.fault;

import io.nxbft.core.message.ClockReading;
import io.nxbft.core.message.Message;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Conduct;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.world.Dice;
import java.util.List;

/** Sets its clock to wild times, tells each peer another, and keeps asking to rejoin on evidence that is about to expire. */
public final class ClockLiar implements Conduct {
    private static final long YEAR_MILLIS = 365 * 86_400_000L;

    private final Replica replica;
    private final Dice dice;

    public ClockLiar(Cluster cluster, Replica replica) {
        this.replica = replica;
        this.dice = cluster.dice();
    }

    @Override
    public void tick() {
        replica.setSkewMillis(dice.pick(List.of(0L, -YEAR_MILLIS, YEAR_MILLIS)));
        if (dice.chance(0.05)) {
            replica.setEvidenceMillis(dice.skewed(10, 300));
            replica.restart();
        }
    }

    @Override
    public Message outgoing(String peer, Message message) {
        if (!(message instanceof ClockReading own)) {
            return message;
        }
        long millis = dice.pick(List.of(own.wallMillis(), own.believedMillis() + 3000, Long.MAX_VALUE, Long.MIN_VALUE));
        return new ClockReading(millis, millis, true, own.sentAtMillis(), own.echoMillis() - dice.skewed(0, 2000));
    }
}
