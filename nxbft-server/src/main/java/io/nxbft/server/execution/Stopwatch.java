package io.nxbft.server.execution;

import java.util.concurrent.TimeUnit;

/** Tells for how long a count of progress has stood still. One thread asks it, again and again. */
final class Stopwatch {
    // A pause of the whole process is no fault of the application, so one look adds this much at most.
    private static final long MAX_STEP_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

    private long seen = -1;
    private long lookedAtNanos;
    private long stillNanos;

    long stillMillis(long progress) {
        long now = System.nanoTime();
        stillNanos = progress == seen ? stillNanos + Math.min(now - lookedAtNanos, MAX_STEP_NANOS) : 0;
        seen = progress;
        lookedAtNanos = now;
        return TimeUnit.NANOSECONDS.toMillis(stillNanos);
    }
}
