package io.nxbft.core.admission;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.core.Fixtures;
import io.nxbft.core.host.Moment;
import io.nxbft.core.host.Self;
import org.junit.jupiter.api.Test;

class PayloadPacerTest {
    private static final int BATCH_BYTES = 250_000;

    private final Self self = Fixtures.self();
    private long queueMillis;
    private final PayloadPacer pacer = new PayloadPacer(self, () -> queueMillis);

    @Test
    void aBurstLeavesAtOnceWhileNothingQueues() {
        sendSteadily();

        assertThat(millisForBurst(10)).isZero();
        assertThat(pacer.enoughBytes()).isEqualTo(Long.MAX_VALUE);
    }

    @Test
    void onAFullUplinkABurstIsSpreadButOutrunsTheAverage() {
        queueMillis = 100;
        sendSteadily();

        assertThat(millisForBurst(10)).isBetween(250L, 400L);
    }

    @Test
    void pacingEndsOnceTheQueuesHaveGone() {
        queueMillis = 100;
        sendSteadily();
        queueMillis = 0;
        sendSteadily();

        assertThat(millisForBurst(10)).isZero();
    }

    @Test
    void aFirstLargeRequestHoldsTheNextOnlyBriefly() {
        queueMillis = 100;
        pacer.sent(1 << 20);

        assertThat(pacer.freeAtMillis()).isEqualTo(100);
    }

    @Test
    void aQuietMemberIsNotThrottledByQueuesThatOthersCause() {
        queueMillis = 100;
        for (long left = 100_000; left > 0; ) {
            moveTo(Math.max(self.nowMillis(), pacer.freeAtMillis()));
            int bytes = (int) Math.min(left, Math.max(100, pacer.enoughBytes()));
            pacer.sent(bytes);
            left -= bytes;
        }

        assertThat(self.nowMillis()).isLessThan(500);
    }

    /** One batch each 50 ms, for ten seconds. */
    private void sendSteadily() {
        for (int i = 0; i < 200; i++) {
            pacer.sent(BATCH_BYTES);
            moveTo(self.nowMillis() + 50);
        }
    }

    private long millisForBurst(int batches) {
        long startMillis = self.nowMillis();
        for (int i = 0; i < batches; i++) {
            moveTo(Math.max(self.nowMillis(), pacer.freeAtMillis()));
            pacer.sent(BATCH_BYTES);
        }
        return self.nowMillis() - startMillis;
    }

    private void moveTo(long millis) {
        self.setTime(new Moment(millis, millis));
    }
}
