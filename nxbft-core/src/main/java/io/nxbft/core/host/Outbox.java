package io.nxbft.core.host;

import io.nxbft.core.message.Message;
import io.nxbft.internal.codec.Encodable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Collects the effects of one step, and holds back what must wait for the disk. */
public final class Outbox {
    private record Held(long ticket, Runnable action) {}

    private final Deque<Held> held = new ArrayDeque<>();
    private final long[] marks = new long[Mark.values().length];
    private List<Effect> effects = new ArrayList<>();
    private final Map<String, Finding> raised = new HashMap<>();
    private long tickets;

    public void add(Effect effect) {
        effects.add(effect);
    }

    public void send(String peer, Message message) {
        add(new Effect.Send(peer, message));
    }

    public void broadcast(Message message) {
        add(new Effect.Broadcast(message));
    }

    public void store(String name, Encodable content) {
        add(new Effect.Store(name, content.toBytes()));
    }

    public void inform(String text) {
        add(new Effect.Report(false, text));
    }

    public void warn(String text) {
        add(new Effect.Report(true, text));
    }

    /** This and {@link #clear} tell the host only of a change, so they may be called in every step. */
    public void raise(Finding finding) {
        if (!finding.equals(raised.put(finding.subject(), finding))) {
            add(new Effect.Raise(finding));
        }
    }

    public void clear(String subject) {
        if (raised.remove(subject) != null) {
            add(new Effect.Clear(subject));
        }
    }

    /** Runs the action once all that was written so far is durable. */
    public void afterSync(Runnable action) {
        held.add(new Held(++tickets, action));
        add(new Effect.Sync(tickets));
    }

    public void synced(long ticket) {
        while (!held.isEmpty() && held.getFirst().ticket <= ticket) {
            held.removeFirst().action.run();
        }
    }

    public void mark(Mark mark) {
        marks[mark.ordinal()]++;
    }

    public long count(Mark mark) {
        return marks[mark.ordinal()];
    }

    public int size() {
        return effects.size();
    }

    /** The effects that were added since it had this size. */
    public List<Effect> since(int size) {
        return size == effects.size() ? List.of() : List.copyOf(effects.subList(size, effects.size()));
    }

    public List<Effect> drain() {
        List<Effect> drained = effects;
        effects = new ArrayList<>();
        return drained;
    }
}
