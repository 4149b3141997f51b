package io.nxbft.sim.fault;

import io.nxbft.core.host.Effect;
import io.nxbft.core.message.Message;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Conduct;
import io.nxbft.sim.cluster.Replica;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A host that plays tricks. It has its operator's replica key and may call its enclave, but cannot look inside. */
public final class HostileHost implements Conduct {
    private static final long TICK_MILLIS = 150;

    private final Cluster cluster;
    private final Replica replica;
    private final List<Conduct> tricks;

    public HostileHost(Cluster cluster, Replica replica, List<Conduct> tricks) {
        this.cluster = cluster;
        this.replica = replica;
        this.tricks = tricks;
    }

    public void turn() {
        replica.setConduct(this);
        cluster.scheduler().every(TICK_MILLIS, () -> {
            if (replica.isHostile() && replica.isRunning()) {
                tick();
            }
            return replica.isHostile();
        });
    }

    /** Its operator repairs it, and starts it again. */
    public void reform() {
        replica.setConduct(Conduct.HONEST);
        replica.setSkewMillis(0);
        replica.setEvidenceMillis(0);
        replica.restart();
    }

    @Override
    public @Nullable Message outgoing(String peer, Message message) {
        Message sent = message;
        for (int i = 0; sent != null && i < tricks.size(); i++) {
            sent = tricks.get(i).outgoing(peer, sent);
        }
        return sent;
    }

    @Override
    public void incoming(String peer, Message message) {
        tricks.forEach(trick -> trick.incoming(peer, message));
    }

    @Override
    public void performs(Effect effect) {
        tricks.forEach(trick -> trick.performs(effect));
    }

    @Override
    public void tick() {
        tricks.forEach(Conduct::tick);
    }

    @Override
    public String toString() {
        return tricks.stream()
                .map(trick -> trick instanceof RogueAuthor || trick instanceof Inventor
                        ? trick.toString()
                        : trick.getClass().getSimpleName())
                .collect(Collectors.joining("+", replica + ": ", ""));
    }
}
