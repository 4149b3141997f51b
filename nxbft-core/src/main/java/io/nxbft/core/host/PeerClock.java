package io.nxbft.core.host;

import io.nxbft.core.message.ClockReading;
import org.jspecify.annotations.Nullable;

/** A peer's clocks as offsets from this member's steady one, and the delay of the link to it. */
final class PeerClock {
    static final long MAX_ROUND_TRIP_MILLIS = 1000;

    // On a shorter link, what looks like a queue is a busy processor.
    private static final long LONG_TRIP_MILLIS = 10;

    private boolean heard;
    private long steadyOffsetMillis;
    private long earlierTripMillis = MAX_ROUND_TRIP_MILLIS;
    private long roundTripMillis = -1;
    private long leastTripMillis = MAX_ROUND_TRIP_MILLIS;
    private MemberClock.@Nullable Offsets offsets;

    void read(ClockReading reading, long nowMillis) {
        heard = true;
        steadyOffsetMillis = reading.sentAtMillis() - nowMillis;
        if (reading.echoMillis() < 0 || reading.echoMillis() > nowMillis + MAX_ROUND_TRIP_MILLIS) {
            return;
        }
        long tripMillis = Math.max(0, Math.min(MAX_ROUND_TRIP_MILLIS, nowMillis - reading.echoMillis()));
        // One slow sample may be a pause of either process.
        roundTripMillis = Math.min(tripMillis, earlierTripMillis);
        earlierTripMillis = tripMillis;
        // It creeps up, in case the path has changed.
        leastTripMillis = Math.min(leastTripMillis + 1, tripMillis);
        // A reading that has lain in a queue says nothing about the clock.
        if (tripMillis < MAX_ROUND_TRIP_MILLIS) {
            long takenAtMillis = nowMillis - tripMillis / 2;
            offsets = new MemberClock.Offsets(
                    plausible(reading.wallMillis()) - takenAtMillis,
                    plausible(reading.believedMillis()) - takenAtMillis,
                    reading.compared());
        }
    }

    long echoMillis(long nowMillis) {
        return heard ? nowMillis + steadyOffsetMillis : -1;
    }

    /** Negative while it is unknown. */
    long roundTripMillis() {
        return roundTripMillis;
    }

    /** How much of a long link's round trip is spent in queues. Negative while it is unknown. */
    long queueMillis() {
        return roundTripMillis < 0
                ? -1
                : leastTripMillis < LONG_TRIP_MILLIS ? 0 : Math.max(0, roundTripMillis - leastTripMillis);
    }

    MemberClock.@Nullable Offsets offsets() {
        return offsets;
    }

    // So that no difference of two can overflow.
    private static long plausible(long millis) {
        return Math.max(0, Math.min(Long.MAX_VALUE / 8, millis));
    }
}
