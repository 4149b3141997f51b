package io.nxbft.server.clients;

import java.util.concurrent.TimeUnit;

/**
 * How many bytes of requests may be on their way. Distance alone keeps its rate times its delay in flight, so that comes on
 * top of the configured size. The caller guards it.
 */
public final class WindowSize {
    /** The window never exceeds this many times the configured size. */
    public static final int MAX_GROWTH = 3;

    private static final long PERIOD_NANOS = TimeUnit.MILLISECONDS.toNanos(250);
    // The delay is the least latency seen, which may creep up this much in a period in case the path has changed.
    private static final long CREEP_NANOS = TimeUnit.MILLISECONDS.toNanos(1);
    private static final int HEADROOM = 2;

    private final long leastBytes;
    private long bytes;
    private long periodBytes;
    private long periodStartNanos;
    private long delayNanos = TimeUnit.SECONDS.toNanos(1);

    WindowSize(long leastBytes, long nowNanos) {
        this.leastBytes = leastBytes;
        this.bytes = leastBytes;
        this.periodStartNanos = nowNanos;
    }

    long bytes() {
        return bytes;
    }

    void executed(int weight, long latencyNanos, long nowNanos) {
        periodBytes += weight;
        delayNanos = Math.min(delayNanos, latencyNanos);
        long elapsedNanos = nowNanos - periodStartNanos;
        if (elapsedNanos >= PERIOD_NANOS) {
            double inFlight = (double) periodBytes * delayNanos / elapsedNanos;
            bytes = Math.min(MAX_GROWTH * leastBytes, leastBytes + (long) (HEADROOM * inFlight));
            periodBytes = 0;
            periodStartNanos = nowNanos;
            delayNanos += CREEP_NANOS;
        }
    }
}
