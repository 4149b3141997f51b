package io.nxbft.server.threads;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A thread that does tasks in order. Adding does not wake it, so that several tasks cost one wake-up. Whoever adds
 * bounds the queue.
 */
public final class Worker<T> {
    /** What the thread does with each task. */
    @FunctionalInterface
    public interface Job<T> {
        void perform(T task) throws IOException;
    }

    /** A task that brings its own job. */
    @FunctionalInterface
    public interface Task {
        void run() throws IOException;
    }

    private record Queued<T>(T task, long addedAtNanos) {}

    private final Queue<Queued<T>> tasks = new ConcurrentLinkedQueue<>();
    private final Thread thread;
    private volatile boolean finishing;
    private volatile @Nullable Queued<T> current;
    private volatile long wokeAtNanos = System.nanoTime();

    public Worker(Threads threads, String name, Job<T> job) {
        thread = threads.create(name, () -> run(job));
        threads.register(name, this);
        thread.start();
    }

    public void add(T task) {
        tasks.add(new Queued<>(task, System.nanoTime()));
    }

    /** How long the task at hand has been waiting or running; 0 while the thread rests. */
    public long lagMillis() {
        Queued<T> task = current;
        long now = System.nanoTime();
        return task == null ? 0 : TimeUnit.NANOSECONDS.toMillis(Math.min(now - task.addedAtNanos, now - wokeAtNanos));
    }

    public void wake() {
        LockSupport.unpark(thread);
    }

    /** Waits until the queue is done and the thread has ended. */
    public void finish() {
        finishing = true;
        wake();
        Threads.join(thread);
    }

    private void run(Job<T> job) {
        while (true) {
            boolean last = finishing;
            Queued<T> task = tasks.poll();
            current = task;
            if (task != null) {
                try {
                    job.perform(task.task);
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            } else if (last) {
                return;
            } else {
                LockSupport.park(this);
                wokeAtNanos = System.nanoTime();
            }
        }
    }
}
