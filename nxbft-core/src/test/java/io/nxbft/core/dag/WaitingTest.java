package io.nxbft.core.dag;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import io.nxbft.core.Fixtures;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** Member 1's chain waits for a vertex of member 2. */
class WaitingTest {
    private final Dag dag = new Dag(Fixtures.record(3).charter());
    private final Waiting waiting = new Waiting(dag);

    // A heartbeat can cause each of these calls. The limit only ends a run that would take minutes.
    @Test
    void aLongParkedChainIsNotWalkedAgainAndAgain() {
        int length = 10_000;
        for (int counter = 1; counter <= length; counter++) {
            park(counter);
        }

        assertTimeoutPreemptively(Duration.ofSeconds(30), () -> {
            long sum = 0;
            for (int call = 0; call < 2_000_000; call++) {
                sum += waiting.received()[1];
            }
            assertThat(sum).isEqualTo(2_000_000L * length);
        });
    }

    @Test
    void whatFollowsARefusedVertexNoLongerCountsAsReceived() {
        park(1);
        park(2);
        assertThat(waiting.received()).containsExactly(0, 2, 0);

        dag.add(Fixtures.vertex(2, 1, 1, 0, 0, 0).header());
        assertThat(waiting.takeReady()).isNotNull();

        assertThat(waiting.received()).containsExactly(0, 0, 1);
    }

    @Test
    void nothingCountsAsReceivedOnceItIsCleared() {
        park(1);
        park(2);
        assertThat(waiting.received()).containsExactly(0, 2, 0);

        waiting.clear();
        park(1);

        assertThat(waiting.received()).containsExactly(0, 1, 0);
    }

    private void park(int counter) {
        assertThat(waiting.park("m1", Fixtures.vertex(1, counter, counter + 1, 0, counter - 1, 1)))
                .isTrue();
    }
}
