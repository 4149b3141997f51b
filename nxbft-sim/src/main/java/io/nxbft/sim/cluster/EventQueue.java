package io.nxbft.sim.cluster;

import io.nxbft.core.host.Event;
import io.nxbft.server.threads.Inbox;
import java.util.List;

/**
 * What waits for one core, in the server's own inbox: the process's events come first, and then a few from each peer's lane.
 */
final class EventQueue {
    private final Inbox inbox = new Inbox();
    private int waiting;

    void add(Event event) {
        waiting++;
        inbox.add(event);
    }

    void add(String peer, Event event) {
        waiting++;
        inbox.add(peer, event, 0);
    }

    List<Event> take() {
        List<Event> events = waiting == 0 ? List.of() : inbox.take(0);
        waiting -= events.size();
        return events;
    }

    boolean isEmpty() {
        return waiting == 0;
    }
}
