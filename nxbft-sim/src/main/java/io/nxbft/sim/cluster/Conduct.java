package io.nxbft.sim.cluster;

import io.nxbft.core.host.Effect;
import io.nxbft.core.message.Message;
import org.jspecify.annotations.Nullable;

/** What a host does between its core and the network. An honest one does nothing there. */
public interface Conduct {
    Conduct HONEST = new Conduct() {};

    /** Returns what to send in place of the core's message, or null for nothing. */
    default @Nullable Message outgoing(String peer, Message message) {
        return message;
    }

    /** Sees a message before the core does. */
    default void incoming(String peer, Message message) {}

    /** Sees what the core wants done, before it is. */
    default void performs(Effect effect) {}

    /** Acts of its own accord. It is called now and then while the replica runs. */
    default void tick() {}
}
