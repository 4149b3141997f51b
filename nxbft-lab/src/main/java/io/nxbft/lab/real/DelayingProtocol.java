package io.nxbft.lab.real;

import io.nxbft.core.DagView;
import io.nxbft.core.Protocol;
import io.nxbft.core.Status;
import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Event;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Moment;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntSupplier;

/** Holds back all that comes from peers by half a round trip, and by up to a millisecond more if the replica sleeps. TCP does not see the delay, so its windows play no part. */
final class DelayingProtocol implements Protocol {
    private record Held(long dueAtNanos, Event event) {}

    private final Protocol core;

    private final IntSupplier rttMillis;
    // The peers' own windows bound these.
    private final Map<String, Deque<Held>> links = new TreeMap<>();
    private long steppedAtNanos;
    private long steppedAtMillis;

    DelayingProtocol(Protocol core, IntSupplier rttMillis) {
        this.core = core;

        this.rttMillis = rttMillis;
    }

    @Override
    public List<Effect> step(Moment now, List<Event> events) {
        List<Event> due = new ArrayList<>();
        long delayNanos = 500_000L * rttMillis.getAsInt();
        steppedAtNanos = System.nanoTime();
        steppedAtMillis = now.steadyMillis();
        for (Event event : events) {
            if (event instanceof Event.Received received) {

                links.computeIfAbsent(received.peer(), unused -> new ArrayDeque<>())
                        .add(new Held(steppedAtNanos + delayNanos, event));
            } else {
                if (event instanceof Event.Disconnected lost) {
                    links.remove(lost.peer());
                }
                due.add(event);
            }
        }
        for (Deque<Held> link : links.values()) {
            while (!link.isEmpty() && link.getFirst().dueAtNanos - steppedAtNanos <= 0) {
                due.add(link.removeFirst().event);
            }
        }
        return core.step(now, due);
    }

    @Override
    public long wakeAtMillis() {
        long first = core.wakeAtMillis();
        for (Deque<Held> link : links.values()) {
            first = link.isEmpty()
                    ? first
                    : Math.min(first, steppedAtMillis + 1 + (link.getFirst().dueAtNanos - steppedAtNanos) / 1_000_000);
        }
        return first;
    }

    @Override
    public Status.State state() {
        return core.state();
    }

    @Override
    public Status status() {
        return core.status();
    }

    @Override
    public DagView picture() {
        return core.picture();
    }

    @Override
    public long count(Mark mark) {
        return core.count(mark);
    }
}
