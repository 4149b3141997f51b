package io.nxbft.core.order;

import io.nxbft.core.dag.Dag;
import java.util.Arrays;
import java.util.function.IntPredicate;

/** The time that all members derive alike from the timestamps in a DAG. */
public final class AgreedTime {
    private static final long STALE_MILLIS = 1000;
    // Up to here a faulty member's old stamp costs little. Further
    // back it would get requests refused for their deadlines.
    private static final long HARMLESS_MILLIS = 30_000;

    private AgreedTime() {}

    /** Whether requests should wait for fresher timestamps. */
    public static boolean isStale(long timeMillis, long nowMillis) {
        return timeMillis < nowMillis - STALE_MILLIS;
    }

    /** Whether it is too old to count on timestamps that have not come yet, or on the first quorum to answer. */
    public static boolean isFarBehind(long timeMillis, long nowMillis) {
        return timeMillis < nowMillis - HARMLESS_MILLIS;
    }

    /**
     * The median of each member's newest timestamp within a clock. A quorum is at least that late, so faulty members
     * cannot move it forward.
     *
     * @param floorMillis the time already agreed, below which the result never falls
     */
    public static long median(Dag dag, int[] clock, long floorMillis) {
        return median(dag, clock, floorMillis, member -> false, 0);
    }

    /** What the median would be if some members stamped a vertex now. */
    public static long median(Dag dag, int[] clock, long floorMillis, IntPredicate stamps, long nowMillis) {
        long[] timestamps = new long[clock.length];
        for (int member = 0; member < clock.length; member++) {
            long stamped = clock[member] == 0
                    ? floorMillis
                    : dag.get(member, clock[member]).header().timestampMillis();
            timestamps[member] = stamps.test(member) ? nowMillis : stamped;
        }
        Arrays.sort(timestamps);
        return Math.max(floorMillis, timestamps[clock.length - dag.quorum()]);
    }
}
