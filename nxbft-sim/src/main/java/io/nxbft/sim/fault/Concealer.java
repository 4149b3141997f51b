package io.nxbft.sim.fault;

import io.nxbft.core.message.Message;
import io.nxbft.enclave.Proposal;
import io.nxbft.internal.federation.Origin;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Conduct;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.world.Dice;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Proposes to restart with a clock that has holes: it names some vertices without their history, and hides others. */
public final class Concealer implements Conduct {
    private final Replica replica;
    private final Set<String> answered = new HashSet<>();
    private final UnaryOperator<int[]> holes;

    public Concealer(Cluster cluster, Replica replica) {
        this(replica, holes(cluster.dice().nextLong()));
    }

    /** The function makes the clock that it shows from the true one. */
    public Concealer(Replica replica, UnaryOperator<int[]> holes) {
        this.replica = replica;
        this.holes = holes;
    }

    // The same for all peers and every repeat, so that the restart can succeed.
    private static UnaryOperator<int[]> holes(long seed) {
        return clock -> {
            Dice own = new Dice(seed + Arrays.hashCode(clock));
            return Arrays.stream(clock)
                    .map(held -> own.chance(0.5) ? held : own.between(0, held))
                    .toArray();
        };
    }

    @Override
    public @Nullable Message outgoing(String peer, Message message) {
        if (!(message instanceof Message.Propose sent)) {
            return message instanceof Message.RecordVote vote && vote.kind() == Origin.Kind.RESTART ? null : message;
        }
        Proposal own = sent.proposal();
        return new Message.Propose(
                Proposal.sign(own.terms(), holes.apply(own.clock()), own.attestation(), replica.name(), replica.key()),
                sent.requests());
    }

    // Its own core has computed another record.
    @Override
    public void incoming(String peer, Message message) {
        if (message instanceof Message.RecordVote vote
                && vote.kind() == Origin.Kind.RESTART
                && answered.add(peer + vote.record())) {
            replica.send(peer, TwoFaced.countersign(vote, replica));
        }
    }
}
