package io.nxbft.sim.fault;

import io.nxbft.core.message.Message;
import io.nxbft.enclave.Attestation;
import io.nxbft.enclave.KeyClaim;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Conduct;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.world.Dice;

/** Asks again and again to rejoin, with evidence that does not hold, and stamps its vertices with old times. */
public final class JunkRejoiner implements Conduct {
    private static final long HOUR_MILLIS = 3_600_000;

    private final Cluster cluster;
    private final Replica replica;

    public JunkRejoiner(Cluster cluster, Replica replica) {
        this.cluster = cluster;
        this.replica = replica;
    }

    /** A duly signed request for a key that no enclave vouches for. */
    public static KeyClaim claim(EpochRecord epoch, Replica replica, Dice dice) {
        Attestation junk = new Attestation(
                replica.key().verifyingKey(), Bytes.copyOf(dice.bytes(32)), Bytes.copyOf(dice.bytes(40)));
        return KeyClaim.sign(
                epoch.federation(),
                replica.name(),
                new KeyClaim.Rejoin(epoch.enclaveKey(replica.name())),
                junk,
                replica.key());
    }

    @Override
    public void tick() {
        replica.setSkewMillis(-HOUR_MILLIS);
        EpochRecord newest = cluster.referee().newest();
        if (newest != null && cluster.dice().chance(0.3)) {
            Message.Claim sent = new Message.Claim(claim(newest, replica, cluster.dice()));
            replica.peers().forEach(peer -> replica.send(peer, sent));
        }
    }
}
