package io.nxbft.sim.fault;

import io.nxbft.api.Principal;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.Message;
import io.nxbft.core.message.Request;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.enclave.RefusedException;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.SessionId;
import io.nxbft.sim.client.Client;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Conduct;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.world.Dice;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Has its enclave sign vertices that break the rules, or floods with ones whose parents never come. */
public final class RogueSigner implements Conduct {
    private static final int FLOOD_VERTICES = 12;

    private final Cluster cluster;
    private final Replica replica;
    private final Dice dice;
    private @Nullable SignedVertex last;
    private boolean hasFlooded;

    public RogueSigner(Cluster cluster, Replica replica) {
        this.cluster = cluster;
        this.replica = replica;
        this.dice = cluster.dice();
    }

    @Override
    public Message outgoing(String peer, Message message) {
        if (message instanceof SignedVertex vertex
                && vertex.header().member() == cluster.charter().indexOf(replica.name())) {
            last = vertex;
        }
        return message;
    }

    @Override
    public void tick() {
        if (last != null && replica.isActive() && dice.chance(0.1)) {
            // Hashing a flood is slow, and one shows all that there is to see.
            boolean flood = !hasFlooded && dice.chance(0.05);
            hasFlooded |= flood;
            strike(flood);
        }
    }

    /** Its own core no longer knows the enclave's counter after this, so the process starts again. */
    public void strike(boolean flood) {
        SignedVertex previous = Objects.requireNonNull(last);
        last = null;
        try {
            for (int left = flood ? FLOOD_VERTICES : dice.between(1, 3); left > 0; left--) {
                SignedVertex rogue = after(previous, flood);
                replica.peers().forEach(peer -> replica.send(peer, rogue));
                previous = rogue;
            }
        } catch (RefusedException e) {
            cluster.scheduler().trace(() -> "the enclave of " + replica + " refuses: " + e.getMessage());
        }
        replica.freeze();
        cluster.scheduler().after(100, replica::restart);
    }

    private SignedVertex after(SignedVertex previous, boolean flood) {
        Header header = previous.header();
        int[] edges = header.edges().clone();
        int other = (header.member() + 1) % edges.length;
        int kind = flood ? 0 : dice.below(5);
        switch (kind) {
            case 0 -> edges[other] = Integer.MAX_VALUE;
            case 1 -> Arrays.fill(edges, 0);
            case 2 -> edges = Arrays.copyOf(edges, edges.length + 1);
            default -> edges[other] += dice.below(3);
        }
        edges[header.member()] = header.counter();
        int round = kind == 3 || header.round() == Integer.MAX_VALUE ? Integer.MAX_VALUE : header.round() + 1;
        List<Request> cargo = List.of();
        if (flood) {
            Batch batch = new Batch(0, new SessionId(0, 0), 0, 0, 0, 1);
            cargo = List.of(Client.request(new Principal(replica.name(), "flood"), batch, List.of(new byte[1 << 20])));
        }
        return SignedVertex.sign(
                previous.epoch(),
                edges,
                Long.MAX_VALUE,
                null,
                cargo,
                body -> replica.enclave().sign(round, body));
    }
}
