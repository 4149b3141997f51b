package io.nxbft.cli.load;

import io.nxbft.api.NotExecutedException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Keeps requests going to a driver until it is closed. */
public final class Load implements AutoCloseable {
    private static final long MIN_PAUSE_NANOS = 100_000;
    private static final long DRAIN_NANOS = TimeUnit.SECONDS.toNanos(35);

    private final List<? extends Driver> drivers;
    private final Supplier<byte[]> payloads;
    private final Meter meter = new Meter();
    private final AtomicInteger callers = new AtomicInteger();
    private volatile boolean closed;

    public Load(Driver driver, Supplier<byte[]> payloads) {
        this(List.of(driver), payloads);
    }

    /** The drivers share the load evenly. */
    public Load(List<? extends Driver> drivers, Supplier<byte[]> payloads) {
        this.drivers = drivers;
        this.payloads = payloads;
    }

    /** Random payloads, from a pool too large to stay in a cache. The first byte is 0: a no-op to the key-value store. */
    public static Supplier<byte[]> randomPayloads(int bytes) {
        byte[][] pool = new byte[Math.max(2, Math.min(16_384, (8 << 20) / Math.max(1, bytes)))][bytes];
        for (byte[] payload : pool) {
            ThreadLocalRandom.current().nextBytes(payload);
            Arrays.fill(payload, 0, Math.min(1, bytes), (byte) 0);
        }
        return () -> pool[ThreadLocalRandom.current().nextInt(pool.length)];
    }

    public Meter meter() {
        return meter;
    }

    /** A closed loop: each reply sends the next request. */
    public void keepInFlight(int requests) {
        callers.addAndGet(requests);
        for (int i = 0; i < requests; i++) {
            new Caller(drivers.get(i % drivers.size())).send(System.nanoTime());
        }
    }

    /**
     * An open loop. Latency counts from when a request was due, so a stall cannot hide by holding up the sender.
     *
     * @param mostInFlight a request that is due while so many are unanswered counts as refused
     */
    public void sendAt(double rate, int mostInFlight) {
        Semaphore room = new Semaphore(mostInFlight);
        Throwable full = new NotExecutedException(
                NotExecutedException.Reason.OVERLOADED, mostInFlight + " requests are in flight");
        Thread sender = new Thread(
                () -> {
                    long startNanos = System.nanoTime();
                    for (long sent = 0; !closed; ) {
                        long nowNanos = System.nanoTime();
                        long dueNanos = startNanos + (long) (sent * 1e9 / rate);
                        for (;
                                dueNanos - nowNanos <= 0 && !closed;
                                dueNanos = startNanos + (long) (++sent * 1e9 / rate)) {
                            if (room.tryAcquire()) {
                                sendOne(drivers.get((int) (sent % drivers.size())), dueNanos, room);
                            } else {
                                meter.record(dueNanos, nowNanos, full);
                            }
                        }
                        LockSupport.parkNanos(Math.max(MIN_PAUSE_NANOS, dueNanos - System.nanoTime()));
                    }
                },
                "load");
        sender.setDaemon(true);
        sender.start();
    }

    private void sendOne(Driver driver, long dueNanos, Semaphore room) {
        driver.send(payloads.get(), (reply, failure) -> {
            room.release();
            meter.record(dueNanos, System.nanoTime(), failure);
        });
    }

    @Override
    public void close() {
        closed = true;
    }

    /** Closes, and waits until a closed loop's requests have ended, so that they do not count against the next load. */
    public void drain() {
        close();
        long untilNanos = System.nanoTime() + DRAIN_NANOS;
        while (callers.get() > 0 && System.nanoTime() - untilNanos < 0) {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(5));
        }
    }

    private final class Caller implements BiConsumer<Object, @Nullable Throwable> {
        private final Driver driver;
        private long sentAtNanos;

        Caller(Driver driver) {
            this.driver = driver;
        }

        void send(long nowNanos) {
            if (closed) {
                callers.decrementAndGet();
            } else {
                sentAtNanos = nowNanos;
                driver.send(payloads.get(), this);
            }
        }

        @Override
        public void accept(Object reply, @Nullable Throwable failure) {
            long nowNanos = System.nanoTime();
            meter.record(sentAtNanos, nowNanos, failure);
            if (failure == null || closed) {
                send(nowNanos);
            } else {
                CompletableFuture.delayedExecutor(10, TimeUnit.MILLISECONDS, Runnable::run)
                        .execute(() -> send(System.nanoTime()));
            }
        }
    }
}
