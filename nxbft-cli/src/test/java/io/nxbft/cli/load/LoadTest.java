package io.nxbft.cli.load;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class LoadTest {
    @Test
    void anOpenLoopRefusesWhatASilentServerHasNoRoomFor() throws InterruptedException {
        AtomicInteger sent = new AtomicInteger();
        ClientPool pool = new ClientPool(
                List.<Driver>of((payload, completion) -> sent.incrementAndGet()), () -> new byte[1], () -> {});

        try (Load load = pool.load(Demand.of(1, 1, 10).at(10_000))) {
            while (sent.get() <= 10 && load.meter().take().refused() == 0) {
                Thread.sleep(1);
            }
        }

        assertThat(sent).hasValue(10);
    }
}
