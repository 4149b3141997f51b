package io.nxbft.server.execution;

import io.nxbft.api.CommandFailedException;
import io.nxbft.api.Principal;
import io.nxbft.api.StateMachine;
import io.nxbft.core.host.Commit;
import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Event;
import io.nxbft.core.oversight.ResultTrail;
import io.nxbft.core.session.Executor;
import io.nxbft.core.session.FailureRules;
import io.nxbft.core.session.HeadStart;
import io.nxbft.core.session.Supervisor;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.federation.FailOrder;
import io.nxbft.internal.request.Reply;
import io.nxbft.internal.state.EventQuery;
import io.nxbft.internal.state.ManagedState;
import io.nxbft.server.ReplicaFailedException;
import io.nxbft.server.threads.Worker;
import io.nxbft.state.ManagedMachine;
import io.nxbft.state.store.StoreFailure;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import java.util.function.Supplier;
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
    record Shared(
            ExecutionQueue queue,
            CommitTape tape,
            CommandCheck check,
            Consumer<Executor> progress,
            StateNews news,
            Supplier<String> newestVersion) {}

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

    private long measuredPosition;
    private volatile @Nullable StateStorage storage;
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
            if (snapshot != null && install(snapshot, start.passed()) == null) {
                throw new ReplicaFailedException(
                        "the state cannot be rebuilt from the snapshot before epoch " + start.epoch()
                                + " while the replica runs; start it again",
                        true,
                        null);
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
        boolean lengthy = EnumSet.of(Supervisor.Call.RESTORE, Supervisor.Call.CREATE, Supervisor.Call.MIGRATE)
                .contains(running.call());
        return stillMillis > patienceMillis * (lengthy ? RESTORE_PATIENCE_FACTOR : 1)
                ? new Obstacle(Obstacle.Kind.HANGS, running, "")
                : null;
    }

    /** Where the thread is, for a call that hangs. */
    List<StackTraceElement> stack() {
        Thread writer = snapshots.awaitedThread();
        return Stacks.top(writer != null ? writer : thread);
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
            closeStorage();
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
        if (created instanceof ManagedMachine<?, ?> managed) {
            storage = new StateStorage(managed, parts);
            managed.expect(shared.newestVersion);
            managed.onTimerFailure((timer, thrown) -> parts.failures()
                    .threw(new Activity(Supervisor.Call.TIMER, executor().position(), null), thrown));
        }
        executor = new Executor(created, host);
        shared.check.use(created);
    }

    private void closeStorage() {
        StateStorage open = storage;
        if (open != null) {
            open.close();
        }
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
            } else if (task instanceof ExecutionQueue.Milestone milestone) {
                shared.queue.remove(task);
                milestone.reached().run();
            } else if (task instanceof ExecutionQueue.Measure) {
                measure();
                saveIfIdle();
                shared.queue.remove(task);
            } else if (task instanceof ExecutionQueue.Ordered ordered) {
                if (needsDeepStack(ordered.effect()) != deepStack) {
                    spawn(!deepStack, () -> {});
                    return;
                }
                perform(ordered);
            }
        }
        // So the next start has nothing to replay.
        if (!discarded) {
            executor().save();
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
            publish();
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
            reply = query.events() == null
                    ? executor().query(query.principal(), query.query())
                    : events(query.principal(), query.events());
        } finally {
            query.result().accept(reply);
        }
    }

    private Reply events(Principal follower, EventQuery query) {
        return executor().inspect(follower, context -> {
            if (!(machine instanceof ManagedMachine<?, ?> managed)) {
                throw new CommandFailedException("the application is a plain state machine, which has no events");
            }
            return new Encoder().put(managed.events(query, context)).toBytes();
        });
    }

    private void saveIfIdle() {
        StateStorage open = storage;
        if (open != null && machine instanceof ManagedState managed && managed.isManaged()) {
            open.prepare();
            executor().saveIfWorthwhile(executor().position() == measuredPosition);
            measuredPosition = executor().position();
        }
    }

    private void publish() {
        Executor current = executor();
        shared.progress.accept(current);
        shared.news.publish(
                machine instanceof ManagedMachine<?, ?> managed
                        ? new StateNews.Latest(
                                current.position(),
                                current.timeMillis(),
                                managed.eventMark(),
                                managed.nextTimerMillis(),
                                managed.sizeBytes(),
                                current.version())
                        : new StateNews.Latest(current.position(), current.timeMillis(), 0, Long.MAX_VALUE, 0, null));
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
            Installer.Result result = install(install, false);
            long epoch = install.epoch().number();
            if (result != null) {
                shared.tape.installed(new CommitTape.Start(result.snapshotPosition(), install, result.epoch() > epoch));
            }
            parts.events().accept(new Event.Installed(epoch, result != null, result == null ? epoch : result.epoch()));
        }
        shared.queue.remove(task);
        publish();
    }

    private Installer.@Nullable Result install(Effect.Install install, boolean ownOnly) throws IOException {
        Installer installer = new Installer(parts, snapshots, executor(), install);
        Installer.Result result = machine instanceof ManagedMachine<?, ?> managed
                ? installer.install(managed, Objects.requireNonNull(storage), ownOnly)
                : installer.readWhole();
        if (result != null) {
            parts.disk().executing(install.epoch().number());
            if (parts.journal() != null) {
                parts.journal().resumeAt(executor().position() + 1);
            }
        }
        return result;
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
        if (thrown instanceof StoreFailure) {
            parts.threads().fail(new UncheckedIOException(new IOException(thrown.getMessage(), thrown)));
        } else if (thrown instanceof HeadStart.Mismatch) {
            StateStorage.distrust(parts.disk().folder());
            parts.threads().fail(new ReplicaFailedException(String.valueOf(thrown.getMessage()), true, thrown));
        } else if (activity == null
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
}
