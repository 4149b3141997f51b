package io.nxbft.server.threads;

import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Starts one replica's threads. Whatever ends one of them unexpectedly stops the whole replica. */
public final class Threads {
    private final String member;
    private final Consumer<Throwable> onFailure;
    private final Map<String, Worker<?>> workers = new ConcurrentHashMap<>();

    public Threads(String member, Consumer<Throwable> onFailure) {
        this.member = member;
        this.onFailure = onFailure;
    }

    public String name(String job) {
        return "nxbft-" + member + "-" + job;
    }

    public Thread create(String job, Runnable body) {
        Thread thread = new Thread(body, name(job));
        thread.setUncaughtExceptionHandler((unused, cause) -> fail(cause));
        return thread;
    }

    public void fail(Throwable cause) {
        onFailure.accept(cause);
    }

    /** How far behind the newest worker of this name is. */
    public long lagMillis(String job) {
        Worker<?> worker = workers.get(job);
        return worker == null ? 0 : worker.lagMillis();
    }

    void register(String job, Worker<?> worker) {
        workers.put(job, worker);
    }

    /** Waits so long at most for a thread to end, and returns whether it has. An interrupt is kept for the caller. */
    public static boolean join(Thread thread, Duration patience) {
        boolean interrupted = false;
        long untilNanos = System.nanoTime() + patience.toNanos();
        while (thread.isAlive() && System.nanoTime() - untilNanos < 0) {
            try {
                TimeUnit.NANOSECONDS.timedJoin(thread, untilNanos - System.nanoTime());
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        return !thread.isAlive();
    }

    /** Waits for a thread to end. An interrupt is kept for the caller, since files must not be let go of early. */
    public static void join(Thread thread) {
        boolean interrupted = false;
        while (thread.isAlive() && !thread.equals(Thread.currentThread())) {
            try {
                thread.join();
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
