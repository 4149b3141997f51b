package io.nxbft.server.node;

import io.nxbft.core.DagView;
import io.nxbft.core.Protocol;
import io.nxbft.core.Status;
import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Event;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Moment;
import io.nxbft.core.host.Peers;
import io.nxbft.internal.federation.Survey;
import io.nxbft.server.threads.Inbox;
import io.nxbft.server.threads.Threads;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The protocol's thread: feeds the core what has happened, and hands on what it wants done. It never blocks on I/O. */
final class ProtocolLoop implements AutoCloseable {
    /** What the other threads may know of the core. */
    record View(Status status, long[] marks, boolean hasReplayedOwnLog) {}

    private final Protocol core;
    private final Inbox inbox;
    private final Consumer<List<Effect>> effects;
    private final Consumer<Status> onState;
    private final Thread thread;
    private final long originNanos = System.nanoTime();
    private final Question<DagView> picture = new Question<>(Protocol::picture);
    private final Question<Survey> survey = new Question<>(Protocol::survey);

    private volatile View view;
    private volatile boolean closed;
    private volatile long steppedAtMillis;
    private long publishAtMillis;

    ProtocolLoop(
            Protocol core, Inbox inbox, Threads threads, Consumer<List<Effect>> effects, Consumer<Status> onState) {
        this.core = core;
        this.inbox = inbox;
        this.effects = effects;
        this.onState = onState;
        this.view = new View(core.status(), new long[Mark.values().length], false);
        this.thread = threads.create("protocol", this::run);
    }

    /** Takes the first step on the caller's thread, so that what is wrong at the start fails the start. */
    void start() {
        step(List.of());
        thread.start();
    }

    View view() {
        return view;
    }

    /** How long ago the newest step began. Even an idle core takes one each second. */
    long lagMillis() {
        return steadyMillis() - steppedAtMillis;
    }

    CompletableFuture<DagView> picture() {
        return picture.ask();
    }

    CompletableFuture<Survey> survey() {
        return survey.ask();
    }

    @Override
    public void close() {
        closed = true;
        inbox.wake();
        Threads.join(thread);
    }

    private void run() {
        while (!closed) {
            step(inbox.take(Math.min(core.wakeAtMillis() - steadyMillis(), Peers.RESTING_BEAT_MILLIS)));
            picture.answer();
            survey.answer();
        }
    }

    private void step(List<Event> events) {
        long now = steadyMillis();
        steppedAtMillis = now;
        effects.accept(core.step(new Moment(now, System.currentTimeMillis()), events));
        boolean changed = core.state() != view.status.state();
        if (changed || now >= publishAtMillis) {
            publishAtMillis = now + Peers.BEAT_MILLIS;
            view = new View(
                    core.status(),
                    Stream.of(Mark.values()).mapToLong(core::count).toArray(),
                    core.hasReplayedOwnLog());
            onState.accept(view.status);
        }
    }

    private long steadyMillis() {
        return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - originNanos);
    }

    /** What other threads ask of the core. One answer after a step serves all who wait. */
    private final class Question<T> {
        private final Function<Protocol, T> source;
        private final AtomicReference<@Nullable CompletableFuture<T>> open = new AtomicReference<>();

        Question(Function<Protocol, T> source) {
            this.source = source;
        }

        CompletableFuture<T> ask() {
            CompletableFuture<T> wanted = open.updateAndGet(known -> known != null ? known : new CompletableFuture<>());
            inbox.wake();
            return Objects.requireNonNull(wanted).copy();
        }

        void answer() {
            CompletableFuture<T> wanted = open.get() == null ? null : open.getAndSet(null);
            if (wanted != null) {
                wanted.complete(source.apply(core));
            }
        }
    }
}
