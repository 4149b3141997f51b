package io.nxbft.server.execution;

import io.nxbft.api.StateMachine;
import io.nxbft.core.host.Commit;
import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Event;
import io.nxbft.core.oversight.ResultTrail;
import io.nxbft.core.session.Executor;
import io.nxbft.core.session.FailureRules;
import io.nxbft.core.session.Supervisor;
import io.nxbft.internal.federation.FailOrder;
import io.nxbft.internal.request.Reply;
import io.nxbft.server.disk.SnapshotFiles;
import io.nxbft.server.threads.Worker;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One state machine with its executor and thread. Once a command has stopped halfway, nothing of them can be trusted, so
 * they are given up together, and another run takes their place.
 */
final class ExecutorRun {
    private static final Logger LOG = LoggerFactory.getLogger(ExecutorRun.class);
    private static final long GLANCE_MILLIS = 50;
    private static final long MAX_STOP_MILLIS = 5000;

    // Restoring a large state takes minutes.
    private static final int RESTORE_PATIENCE_FACTOR = 60;

    /** What all runs of a replica share, beside its {@link ExecutionParts}. */
    record Shared(ExecutionQueue queue, CommitTape tape, CommandCheck check, Consumer<Executor> progress) {}

    private final ExecutionParts parts;
    private final Shared shared;
    private final CallWatch watch;
    private final SnapshotWriter snapshots;
    private final ExecutorHost host;
    private final Stopwatch stopwatch = new Stopwatch();

    private @Nullable StateMachine machine;
    private @Nullable Executor executor;
    private CommitTape.@Nullable Playback playback;
    private @Nullable Commit replayed;

    private volatile @Nullable Thread thread;
    private volatile @Nullable Obstacle fault;
    private volatile boolean replaying;
    private volatile boolean discarded;

    ExecutorRun(ExecutionParts parts, Shared shared, List<FailOrder> inTime) {
        this.parts = parts;
        this.shared = shared;
        this.watch = new CallWatch(parts.directions(), parts.failures(), inTime);
        this.snapshots = new SnapshotWriter(parts, shared.tape);
        this.host = new ExecutorHost(parts, watch, snapshots, () -> executor().position());
    }

    void start(StateMachine first) {
        adopt(first);
        spawn(true, () -> {});
    }

    /** Makes a new machine, brings it to an earlier state, and replays from there to where the queue begins. */
    void startFrom(CommitTape.Start start) {
        replaying = true;
        spawn(true, () -> {
            watch.entering(Supervisor.Call.CREATE, start.position(), null);
            StateMachine created = parts.service().create();
            watch.left(null);
            adopt(created);
            Effect.Install snapshot = start.snapshot();
            if (snapshot != null && !restore(snapshot)) {
                throw new IOException(
                        "the snapshot before epoch " + start.epoch() + " is damaged; start the replica again");
            }
            // A vertex that was executed from memory may not be in the file yet.
            parts.disk().persist(List.of()).join();
            playback = shared.tape.play(start, parts.disk()::readHeader);
        });
    }

    CallWatch watch() {
        return watch;
    }

    @Nullable
    ResultTrail trail() {
        return host.trail();
    }

    boolean isReplaying() {
        return replaying;
    }

    @Nullable
    Obstacle snapshotFailure() {
        return snapshots.failure();
    }

    /** One thread asks this a few times a second. */
    @Nullable
    Obstacle obstacle() {
        HeldCommand held = watch.held();
        if (held != null) {
            return new Obstacle(
                    Obstacle.Kind.HELD, new Activity(Supervisor.Call.EXECUTE, held.position(), held.principal()), "");
        }
        if (fault != null) {
            return fault;
        }
        long patienceMillis = parts.settings().patienceMillis();
        long steps = watch.steps();
        long stillMillis = stopwatch.stillMillis(steps);
        Activity running = watch.activity(steps);
        if (running == null) {
            return snapshots.obstacle(patienceMillis);
        }
        boolean lengthy = running.call() == Supervisor.Call.RESTORE || running.call() == Supervisor.Call.CREATE;
        return stillMillis > patienceMillis * (lengthy ? RESTORE_PATIENCE_FACTOR : 1)
                ? new Obstacle(Obstacle.Kind.HANGS, running, "")
                : null;
    }

    /** Where the thread is, for a call that hangs. */
    List<StackTraceElement> stack() {
        Thread current = thread;
        return current == null ? List.of() : List.of(current.getStackTrace());
    }

    /**
     * Ends the run. A thread cannot be killed, so one that stays in the application is left there, and ends if it returns.
     *
     * @param discard whether the replica goes on, so that the machine should let go of what it holds
     * @return whether the run will touch nothing of the replica any more
     */
    boolean stop(boolean discard) {
        discarded = discard;
        watch.abandon();
        snapshots.cancel();
        shared.queue.wake();
        boolean interrupted = Thread.interrupted();
        try {
            boolean stopped = awaitStop();
            snapshots.awaitEnd();
            return stopped;
        } catch (InterruptedException e) {
            interrupted = true;
            return false;
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private boolean awaitStop() throws InterruptedException {
        for (long waited = 0; waited < MAX_STOP_MILLIS; waited += GLANCE_MILLIS) {
            Thread current = Objects.requireNonNull(thread);
            long steps = watch.steps();
            current.join(GLANCE_MILLIS);
            if (!current.isAlive() && current.equals(thread)) {
                return true;
            }
            Activity running = watch.activity(steps);
            if (running != null) {
                LOG.warn("the application's thread is left behind in {}", running);
                current.interrupt();
                return true;
            }
        }
        return false;
    }

    private void adopt(StateMachine created) {
        machine = created;
        executor = new Executor(created, host);
        shared.check.use(created);
    }

    private Executor executor() {
        return Objects.requireNonNull(executor);
    }

    private void spawn(boolean deepStack, Worker.Task first) {
        Thread next = parts.applicationThread("executor", deepStack, () -> {
            try {
                first.run();
                work(deepStack);
            } catch (Throwable e) {
                end(e);
            }
        });
        thread = next;
        shared.queue.readBy(next);
        next.start();
    }

    private void work(boolean deepStack) throws IOException {
        while (!watch.isAbandoned()) {
            ExecutionQueue.Task task = next();
            if (task instanceof ExecutionQueue.Query query && shared.queue.remove(query)) {
                answer(query);
            } else if (task instanceof ExecutionQueue.Measure) {
                measure();
                shared.queue.remove(task);
            } else if (task instanceof ExecutionQueue.Ordered ordered) {
                if (needsDeepStack(ordered.effect()) != deepStack) {
                    spawn(!deepStack, () -> {});
                    return;
                }
                perform(ordered);
            }
        }
        throw new CancellationException();
    }

    private ExecutionQueue.@Nullable Task next() throws IOException {
        if (playback != null && replayed == null) {
            replayed = playback.next();
        }
        if (replayed != null) {
            return new ExecutionQueue.Ordered(new Effect.Execute(replayed), 0);
        }
        if (playback != null) {
            playback = null;
            replaying = false;
            shared.progress.accept(executor());
        }
        return shared.queue.peekOrWait();
    }

    private static boolean needsDeepStack(Effect.Execution effect) {
        return !(effect instanceof Effect.Execute execute)
                || FailureRules.of(execute.commit().epoch()).allowsDeepStack();
    }

    private void answer(ExecutionQueue.Query query) {
        Reply reply = null;
        try {
            reply = executor().query(query.principal(), query.query());
        } finally {
            query.result().accept(reply);
        }
    }

    private void measure() {
        watch.entering(Supervisor.Call.METRICS, executor().position(), null);
        Throwable failure = null;
        try {
            parts.metrics().sample(Objects.requireNonNull(machine));
        } catch (Throwable e) {
            failure = e;
        }
        watch.left(failure);
    }

    private void perform(ExecutionQueue.Ordered task) throws IOException {
        if (task.effect() instanceof Effect.Execute execute) {
            executor().execute(execute.commit());
            if (replayed != null) {
                // The replica must not act on this earlier state, in which a revoked client may still be welcome.
                replayed = null;
                return;
            }
            shared.tape.add(execute.commit());
        } else if (task.effect() instanceof Effect.Install install) {
            boolean intact = restore(install);
            if (intact) {
                shared.tape.installed(new CommitTape.Start(executor().position(), install));
            }
            parts.events().accept(new Event.Installed(install.epoch().number(), intact));
        }
        shared.queue.remove(task);
        shared.progress.accept(executor());
    }

    private boolean restore(Effect.Install install) throws IOException {
        SnapshotFiles files = parts.disk().snapshots();
        if (!files.isIntact(install.manifest())) {
            return false;
        }
        parts.observer().entering(install.epoch());
        snapshots.restoring(install.manifest());
        try (InputStream in = new Uninterrupted(files.open(install.manifest()))) {
            executor().restore(install.epoch(), in);
        }
        parts.disk().executing(install.epoch().number());
        if (parts.journal() != null) {
            parts.journal().resumeAt(executor().position() + 1);
        }
        return true;
    }

    // The state goes first, since it may be what has filled the heap.
    private void end(Throwable thrown) {
        boolean abandoned = watch.isAbandoned();
        executor = null;
        if (!abandoned) {
            shared.check.use(null);
        }
        if (machine instanceof AutoCloseable holder && (discarded || !abandoned)) {
            release(holder);
        }
        machine = null;
        if (abandoned) {
            return;
        }
        Activity activity = watch.activity(watch.steps());
        if (activity == null
                || (activity.call() == Supervisor.Call.RESTORE
                        && (thrown instanceof IOException || thrown instanceof UncheckedIOException))) {
            parts.threads().fail(thrown);
        } else {
            parts.failures().stopped(activity, thrown);
            fault = new Obstacle(
                    Obstacle.Kind.THREW, activity, thrown.getClass().getName());
        }
    }

    private void release(AutoCloseable holder) {
        // It may still be writing a snapshot from what it is about to let go of.
        snapshots.cancel();
        try {
            snapshots.awaitEnd();
            holder.close();
        } catch (Exception | Error e) {
            LOG.warn("the state machine that was given up did not close cleanly", e);
        }
    }

    /** An interrupt flag that the application has set would close the file. */
    private static final class Uninterrupted extends FilterInputStream {
        Uninterrupted(InputStream in) {
            super(in);
        }

        @Override
        public int read() throws IOException {
            Thread.interrupted();
            return in.read();
        }

        @Override
        public int read(byte[] bytes, int offset, int length) throws IOException {
            Thread.interrupted();
            return in.read(bytes, offset, length);
        }
    }
}
