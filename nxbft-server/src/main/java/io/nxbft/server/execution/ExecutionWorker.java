package io.nxbft.server.execution;

import io.nxbft.api.MetricSink;
import io.nxbft.api.Principal;
import io.nxbft.api.StateMachine;
import io.nxbft.core.host.Effect;
import io.nxbft.core.oversight.ResultTrail;
import io.nxbft.core.session.Executor;
import io.nxbft.core.session.Governance;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.federation.FailOrder;
import io.nxbft.internal.request.Reply;
import io.nxbft.internal.request.Statement;
import io.nxbft.internal.state.EventQuery;
import io.nxbft.server.ReplicaFailedException;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Hosts the core's executor, and replaces it when a command has to be undone. */
public final class ExecutionWorker implements AutoCloseable {
    /** How far the application has come. */
    public record Executed(long position, Digest history, long timeMillis, int sessions, long sessionBytes) {}

    /** Hears, on the executor's thread, what the rest of the replica must act on. */
    public interface Observer {
        /** May throw, to keep the epoch from being executed. */
        void entering(EpochRecord epoch);

        void governed(Governance.View view);

        InputStream inheritance(Digest digest) throws IOException;

        void witness(Statement statement, Charter signers, String collector);
    }

    private final ExecutionParts parts;
    private final ExecutionQueue queue = new ExecutionQueue();
    private final CommitTape tape = new CommitTape();
    private final StateNews news = new StateNews();
    private final CommandCheck check;
    private final boolean hasMetrics;
    private final ExecutorRun.Shared shared;

    private Governance.View governance = Governance.View.NOTHING;
    private volatile ExecutorRun run;
    private volatile Executed executed = new Executed(0, Digest.ZERO, 0, 0, 0);
    private volatile Supplier<String> newestVersion = () -> "";
    private volatile boolean obstructed;
    private boolean closed;

    public ExecutionWorker(ExecutionParts parts) {
        StateMachine machine = parts.asApplication(parts.service()::create);
        this.parts = parts;
        this.check = new CommandCheck(machine, parts);
        this.hasMetrics = Overrides.has(machine, "reportMetrics", MetricSink.class);
        this.shared = new ExecutorRun.Shared(queue, tape, check, this::publish, news, () -> newestVersion.get());
        this.run = new ExecutorRun(parts, shared, parts.directions().orders());
        run.start(machine);
    }

    public void submit(Effect.Execution effect) {
        queue.add(new ExecutionQueue.Ordered(effect, System.nanoTime()));
    }

    /** Runs an action on the executor's thread, once all that was submitted so far has been executed. */
    public void afterSubmitted(Runnable action) {
        queue.add(new ExecutionQueue.Milestone(action));
    }

    /** Answers a local read, with null if the application cannot take it now. */
    public void query(Principal principal, byte[] query, Consumer<@Nullable Reply> result) {
        read(new ExecutionQueue.Query(principal, query, null, result));
    }

    /** As {@link #query}, for a page of events. */
    public void events(Principal follower, EventQuery query, Consumer<@Nullable Reply> result) {
        read(new ExecutionQueue.Query(follower, new byte[0], query, result));
    }

    /** The executor comes to a new version only with its first commit, so the application's check has to be told. */
    public void followVersion(Supplier<String> newest) {
        newestVersion = newest;
    }

    public StateNews news() {
        return news;
    }

    /** Hears that the snapshot before an epoch is certified, and that older ones are being deleted. */
    public void certified(long epoch) {
        tape.certified(epoch);
    }

    /** Has the application report its metrics, when their turn comes. */
    public void measure() {
        if (hasMetrics && !obstructed) {
            queue.addOnce(new ExecutionQueue.Measure());
        }
    }

    /** How far the executor is behind the order; 0 while {@link #inspect} has a better explanation. */
    public long lagMillis() {
        return obstructed ? 0 : queue.lagMillis();
    }

    public CommandCheck check() {
        return check;
    }

    public Executed executed() {
        return executed;
    }

    public @Nullable ResultTrail trail() {
        return run.trail();
    }

    public @Nullable HeldCommand held() {
        return run.watch().held();
    }

    public boolean isReplaying() {
        return run.isReplaying();
    }

    public @Nullable Obstacle snapshotFailure() {
        return run.snapshotFailure();
    }

    public List<StackTraceElement> stack() {
        return run.stack();
    }

    /** Finds out whether the application is stuck, and if so turns local reads away. One thread asks, a few times a second. */
    public @Nullable Obstacle inspect() {
        Obstacle obstacle = run.obstacle();
        obstructed = obstacle != null || run.isReplaying();
        if (obstructed) {
            queue.refuseQueries();
        }
        return obstacle != null ? obstacle : check.obstacle(parts.settings().patienceMillis());
    }

    /** Whether a command is part of a certified snapshot, so that it can no longer be undone. */
    public boolean isFinal(long position) {
        return position <= tape.finalThrough();
    }

    /** Whether the state may show something of a command. */
    public boolean hasStarted(long position) {
        return position <= Math.max(run.watch().reached(), run.isReplaying() ? 0 : executed.position);
    }

    /** Whether an order came after its command had started. */
    public boolean cameLate(FailOrder.Target target) {
        return !isFinal(target.position())
                && hasStarted(target.position())
                && !run.watch().hasHeeded(target);
    }

    /**
     * Gives up the state, and builds it again from before a command.
     *
     * @param inTime the orders that the new state will have followed
     */
    public synchronized void rewindBefore(long position, List<FailOrder> inTime) {
        if (closed) {
            return;
        }
        CommitTape.Start start = run.stop(true) ? tape.rewindBefore(position) : null;
        if (start == null) {
            throw new ReplicaFailedException(
                    "the state from before position " + position
                            + " cannot be rebuilt while the replica runs; start it again",
                    true,
                    null);
        }
        check.use(null);
        executed = new Executed(start.position(), Digest.ZERO, 0, 0, 0);
        ExecutorRun next = new ExecutorRun(parts, shared, inTime);
        next.startFrom(start);
        run = next;
    }

    /** Drops what is queued: it is in the log, and the next start replays it. */
    @Override
    public synchronized void close() {
        closed = true;
        run.stop(false);
    }

    private void read(ExecutionQueue.Query query) {
        if (obstructed) {
            query.result().accept(null);
        } else {
            queue.add(query);
        }
    }

    private void publish(Executor executor) {
        executed = new Executed(
                executor.position(),
                executor.history(),
                executor.timeMillis(),
                executor.sessionCount(),
                executor.sessionBytes());
        Governance.View view = executor.governance();
        if (!view.equals(governance)) {
            governance = view;
            parts.observer().governed(view);
        }
    }
}
