package io.nxbft.core.admission;

import io.nxbft.core.host.Self;
import java.util.function.LongSupplier;

/**
 * Evens out this member's payload while its uplink is full. Replies come in bursts, and so do the next requests. Sent at
 * once, those overflow the link's queue, and each lost packet holds the votes behind it for a round trip.
 */
public final class PayloadPacer {
    // Above the recent average, so that the rate can grow.
    private static final double GAIN = 1.5;
    // The queues may be the peers' own, and from a quiet member's average the rate would need many seconds to grow.
    private static final double LEAST_BYTES_PER_MILLI = 250;
    private static final double AVERAGING_MILLIS = 1000;
    private static final long FULL_QUEUE_MILLIS = 40;
    private static final long REMEMBER_MILLIS = 5000;
    private static final long VERTEX_MILLIS = 20;
    // A large request after a pause must not hold up the next ones for long.
    private static final long MAX_HOLD_MILLIS = 100;

    private final Self self;
    private final LongSupplier queueMillis;
    private double bytesPerMilli;
    private long sentAtMillis;
    private long pacesUntilMillis = Long.MIN_VALUE;
    private double freeAtMillis;

    /** The supplier tells how long messages to a quorum queue. */
    public PayloadPacer(Self self, LongSupplier queueMillis) {
        this.self = self;
        this.queueMillis = queueMillis;
    }

    /** When the next payload may be signed. */
    long freeAtMillis() {
        return (long) freeAtMillis;
    }

    /** A vertex takes no further request once it has this much. */
    long enoughBytes() {
        return isPacing() ? 1 + (long) (allowedBytesPerMilli() * VERTEX_MILLIS) : Long.MAX_VALUE;
    }

    void sent(int bytes) {
        long now = self.nowMillis();
        bytesPerMilli =
                bytesPerMilli * AVERAGING_MILLIS / (AVERAGING_MILLIS + now - sentAtMillis) + bytes / AVERAGING_MILLIS;
        sentAtMillis = now;
        if (queueMillis.getAsLong() >= FULL_QUEUE_MILLIS) {
            pacesUntilMillis = now + REMEMBER_MILLIS;
        }
        if (isPacing() && bytes > 0) {
            freeAtMillis = Math.min(
                    Math.max(freeAtMillis, now - 1.0) + bytes / allowedBytesPerMilli(), (double) now + MAX_HOLD_MILLIS);
        }
    }

    private double allowedBytesPerMilli() {
        return Math.max(LEAST_BYTES_PER_MILLI, GAIN * bytesPerMilli);
    }

    private boolean isPacing() {
        return self.nowMillis() < pacesUntilMillis;
    }
}
