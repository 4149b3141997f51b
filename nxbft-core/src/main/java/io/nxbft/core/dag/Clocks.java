package io.nxbft.core.dag;

/** Vector clocks: one counter for each member. */
public final class Clocks {
    private Clocks() {}

    /** Raises the first clock to the second wherever that is higher. */
    public static void raise(int[] clock, int[] other) {
        for (int member = 0; member < clock.length; member++) {
            clock[member] = Math.max(clock[member], other[member]);
        }
    }

    /** Whether the first clock is nowhere below the second. */
    public static boolean covers(int[] clock, int[] other) {
        for (int member = 0; member < clock.length; member++) {
            if (clock[member] < other[member]) {
                return false;
            }
        }
        return true;
    }
}
