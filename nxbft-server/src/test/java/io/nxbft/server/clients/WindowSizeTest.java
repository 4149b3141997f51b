package io.nxbft.server.clients;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class WindowSizeTest {
    private static final int MIB = 1 << 20;

    private final WindowSize size = new WindowSize(16 * MIB, 0);
    private long nowMillis;

    @Test
    void itGrowsWithRateTimesDelayUpToItsBound() {
        flow(50, 100);
        assertThat(size.bytes()).isBetween(25L * MIB, 27L * MIB);

        flow(500, 100);
        assertThat(size.bytes()).isEqualTo(48L * MIB);
    }

    @Test
    void aQueueDoesNotPassForDistance() {
        flow(50, 1);
        flow(50, 300);

        assertThat(size.bytes()).isLessThan(17L * MIB);
    }

    private void flow(int mibPerSecond, long latencyMillis) {
        for (int i = 0; i < 100; i++) {
            nowMillis += 10;
            size.executed(mibPerSecond * MIB / 100, latencyMillis * 1_000_000, nowMillis * 1_000_000);
        }
    }
}
