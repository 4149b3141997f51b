package io.nxbft.server.execution;

import io.nxbft.internal.request.Reply;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Runs the checks of one network thread on a thread of their own, so that one that hangs takes no connection with it. The
 * admission window bounds what waits here.
 */
final class CheckLane {
    private static final int MAX_LEFT_BEHIND = 4;

    /** One batch to check. */
    interface Job {
        /** Calls the application. */
        @Nullable
        Reply run();

        Activity activity();

        /** Refuses the command that is being checked. */
        Reply overdue();

        Reply unavailable();

        void finish(@Nullable Reply refusal);
    }

    private final ExecutionParts parts;
    private final BlockingQueue<Job> jobs = new LinkedBlockingQueue<>();
    private final AtomicReference<@Nullable Job> current = new AtomicReference<>();
    private final AtomicLong started = new AtomicLong();
    private final Stopwatch stopwatch = new Stopwatch();
    private final List<Thread> leftBehind = new ArrayList<>();

    private @Nullable Thread thread;
    private @Nullable Activity lastHung;
    private volatile boolean closed;

    CheckLane(ExecutionParts parts) {
        this.parts = parts;
        spawn();
    }

    void add(Job job) {
        jobs.add(job);
    }

    /** Refuses a command whose check is overdue, and goes on with a new thread. It is an obstacle once too many hang. */
    synchronized @Nullable Obstacle inspect(long patienceMillis) {
        long count = started.get();
        Job job = current.get();
        boolean overdue = stopwatch.stillMillis(count) > patienceMillis;
        if (job != null && overdue && count == started.get() && thread != null && current.compareAndSet(job, null)) {
            lastHung = job.activity();
            parts.failures().hung(lastHung, thread);
            thread.interrupt();
            leftBehind.add(thread);
            thread = null;
            job.finish(job.overdue());
        }
        leftBehind.removeIf(old -> !old.isAlive());
        if (thread == null && leftBehind.size() < MAX_LEFT_BEHIND && !closed) {
            spawn();
        }
        if (thread != null || lastHung == null) {
            return null;
        }
        for (Job waiting = jobs.poll(); waiting != null; waiting = jobs.poll()) {
            waiting.finish(waiting.unavailable());
        }
        return new Obstacle(Obstacle.Kind.HANGS, lastHung, "");
    }

    synchronized void close() {
        closed = true;
        if (thread != null) {
            thread.interrupt();
        }
    }

    private void spawn() {
        thread = parts.applicationThread("checks", true, this::work);
        thread.start();
    }

    private void work() {
        while (!closed) {
            Job job;
            try {
                job = jobs.take();
            } catch (InterruptedException e) {
                // That was the application, unless the lane is closed.
                continue;
            }
            started.incrementAndGet();
            current.set(job);
            Reply refusal = job.run();
            if (!current.compareAndSet(job, null)) {
                return;
            }
            job.finish(refusal);
        }
    }
}
