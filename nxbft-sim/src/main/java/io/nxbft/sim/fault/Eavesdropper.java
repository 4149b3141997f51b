package io.nxbft.sim.fault;

import io.nxbft.core.message.Message;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.internal.federation.Certificate;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.world.Network;
import io.nxbft.sim.world.Violation;

/** A former member that stays on the network with its old keys, and asks for all that it can think of. */
public final class Eavesdropper implements Network.Endpoint<Message> {
    private final Cluster cluster;
    private final String name;
    private final long removedIn;

    private Eavesdropper(Cluster cluster, String name) {
        this.cluster = cluster;
        this.name = name;
        this.removedIn = cluster.referee().lineage().changes().stream()
                .filter(change -> !change.record().charter().has(name)
                        && cluster.referee()
                                .lineage()
                                .charter(change.record().origin().signingRevision())
                                .has(name))
                .mapToLong(Certificate::number)
                .max()
                .orElseThrow();
    }

    /** Puts one in the place of a member that has been removed. The run fails if it ever gets later data. */
    public static void replace(Cluster cluster, Replica former) {
        former.retire();
        cluster.network().attach(former.name(), new Eavesdropper(cluster, former.name()));
        cluster.network().want(former.name(), cluster.members());
    }

    @Override
    public void receive(String peer, Message message) {
        // A snapshot holds the state before its epoch.
        boolean later = (message instanceof SignedVertex vertex && vertex.epoch() >= removedIn)
                || (message instanceof Message.Chunk chunk && chunk.epoch() > removedIn);
        Violation.unless(
                !later || cluster.isHostile(peer),
                () -> "secrecy: " + peer + " sent later data to " + name + ", which was removed in epoch " + removedIn);
        if (message instanceof Message.Heartbeat beat) {
            int members = beat.clock().length;
            cluster.network().send(name, peer, beat);
            cluster.network().send(name, peer, new Message.FetchVertices(beat.epoch(), new int[members], beat.clock()));
            cluster.network().send(name, peer, new Message.FetchChunks(beat.snapshot(), 0));
        }
    }

    @Override
    public void connected(String peer) {
        cluster.network().send(name, peer, new Message.FetchSnapshot());
    }

    @Override
    public void disconnected(String peer) {}
}
