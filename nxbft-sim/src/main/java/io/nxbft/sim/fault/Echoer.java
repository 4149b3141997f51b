package io.nxbft.sim.fault;

import io.nxbft.core.message.Header;
import io.nxbft.core.message.Message;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Conduct;
import io.nxbft.sim.cluster.Replica;

/** Asks each member for its own next vertices, which may not have left it yet, and sends every vertex back to its author. */
public final class Echoer implements Conduct {
    private final Cluster cluster;
    private final Replica replica;

    public Echoer(Cluster cluster, Replica replica) {
        this.cluster = cluster;
        this.replica = replica;
    }

    @Override
    public void incoming(String peer, Message message) {
        if (message instanceof SignedVertex vertex
                && !cluster.isHostile(peer)
                && vertex.header().member() == cluster.charter().indexOf(peer)) {
            replica.send(peer, vertex);
            Header header = vertex.header();
            int[] have = new int[header.edges().length];
            int[] want = have.clone();
            have[header.member()] = header.counter();
            want[header.member()] = header.counter() + 1;
            cluster.scheduler()
                    .after(
                            cluster.dice().skewed(0, 10),
                            () -> replica.send(peer, new Message.FetchVertices(vertex.epoch(), have, want)));
        }
    }
}
