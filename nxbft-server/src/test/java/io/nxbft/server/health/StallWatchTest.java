package io.nxbft.server.health;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.core.host.Finding;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class StallWatchTest {
    private StallWatch.Lags lags;
    private final StallWatch watch = new StallWatch(Path.of("data"), () -> lags);

    @Test
    void theFirstStageThatHasStoppedIsNamed() {
        assertThat(cause(60_000, 60_000, 60_000, 60_000)).isEqualTo("disk");
        assertThat(cause(0, 60_000, 60_000, 60_000)).isEqualTo("process");
        assertThat(cause(0, 0, 60_000, 60_000)).isEqualTo("application");
        assertThat(cause(0, 0, 0, 60_000)).isEqualTo("peer");
        assertThat(cause(0, 700, 0, 0)).isEmpty();
    }

    @Test
    void aStageThatWasBehindMustCatchUpBeforeItCountsAgain() {
        assertThat(cause(0, 0, StallWatch.BEHIND_MILLIS - 1, 0)).isEmpty();
        assertThat(cause(0, 0, StallWatch.BEHIND_MILLIS, 0)).isEqualTo("application");
        assertThat(cause(0, 0, StallWatch.BEHIND_MILLIS / 2, 0)).isEqualTo("application");
        assertThat(cause(0, 0, 10, 0)).isEmpty();
    }

    private String cause(long disk, long protocol, long executor, long replies) {
        lags = new StallWatch.Lags(disk, protocol, executor, replies);
        Finding found = watch.get();
        return found == null ? "" : found.cause().toString();
    }
}
