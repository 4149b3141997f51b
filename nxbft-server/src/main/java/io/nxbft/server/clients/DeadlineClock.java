package io.nxbft.server.clients;

/** The time that deadlines are set from. It is the core's, which a wrong wall clock does not move. */
public final class DeadlineClock {
    private volatile long offsetMillis = System.currentTimeMillis() - steadyMillis();

    public long millis() {
        return steadyMillis() + offsetMillis;
    }

    public void set(long millis) {
        offsetMillis = millis - steadyMillis();
    }

    private static long steadyMillis() {
        return Math.floorDiv(System.nanoTime(), 1_000_000);
    }
}
