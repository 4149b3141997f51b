package io.nxbft.server.health;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class LogQueueTest {
    @Test
    void aReaderThatStopsBlocksNobodyAndLearnsWhatItMissed() {
        CompletableFuture<Void> reading = new CompletableFuture<>();
        ByteArrayOutputStream read = new ByteArrayOutputStream() {
            @Override
            public synchronized void write(byte[] bytes, int offset, int length) {
                reading.join();
                super.write(bytes, offset, length);
            }
        };
        LogQueue queue = new LogQueue(new PrintStream(read, false, StandardCharsets.UTF_8));
        PrintStream log = new PrintStream(queue, false, StandardCharsets.UTF_8);
        int fitting = LogQueue.MAX_BYTES / 1024;
        for (int i = 0; i < fitting + 7; i++) {
            log.print("x".repeat(1023) + "\n");
        }
        assertThat(queue.dropped()).isEqualTo(7);
        assertThat(queue.finding().blocking()).isFalse();

        reading.complete(null);
        queue.awaitEmpty(Duration.ofMinutes(1));
        assertThat(read.toString(StandardCharsets.UTF_8).lines())
                .hasSize(fitting + 1)
                .last()
                .asString()
                .startsWith("7 log lines were dropped");
        assertThat(queue.finding()).isNull();
    }
}
