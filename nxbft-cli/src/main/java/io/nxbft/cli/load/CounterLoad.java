package io.nxbft.cli.load;

import io.nxbft.cli.Failure;
import io.nxbft.client.KeyValueClient;
import io.nxbft.net.connection.Transport;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Load that checks itself. Each counter has one increment in flight, so a lost or a repeated one shows in the next reply. */
public final class CounterLoad {
    private final KeyValueClient store;
    private final AtomicLongArray acknowledged;
    private final Meter meter = new Meter();
    private final AtomicReference<@Nullable String> violation = new AtomicReference<>();
    private final List<CompletableFuture<Boolean>> ends = new ArrayList<>();
    private volatile boolean running;

    public CounterLoad(KeyValueClient store, int counters) {
        this.store = store;
        this.acknowledged = new AtomicLongArray(counters);
    }

    public Meter meter() {
        return meter;
    }

    public void start() {
        running = true;
        ends.clear();
        meter.reset();
        for (int counter = 0; counter < acknowledged.length(); counter++) {
            CompletableFuture<Boolean> end = new CompletableFuture<>();
            ends.add(end);
            increment(counter, end);
        }
    }

    /** Stops the load, reads every counter back, and returns how many increments were acknowledged in all. */
    public long stopAndCheck() {
        running = false;
        ends.forEach(CompletableFuture::join);
        List<CompletableFuture<Optional<KeyValueClient.Entry>>> reads = IntStream.range(0, acknowledged.length())
                .mapToObj(counter -> store.getAsync(key(counter)))
                .toList();
        long total = 0;
        for (int counter = 0; counter < reads.size(); counter++) {
            long stored = reads.get(counter)
                    .join()
                    .map(entry -> Long.parseLong(new String(entry.value(), StandardCharsets.US_ASCII)))
                    .orElse(0L);
            expect(counter, acknowledged.get(counter), stored);
            total += stored;
        }
        String found = violation.get();
        if (found != null) {
            throw new Failure(found);
        }
        return total;
    }

    private void increment(int counter, CompletableFuture<Boolean> end) {
        long sentAtNanos = System.nanoTime();
        store.addAsync(key(counter), 1).whenComplete((sum, failure) -> {
            meter.record(sentAtNanos, System.nanoTime(), failure);
            if (failure == null) {
                expect(counter, acknowledged.incrementAndGet(counter), sum);
            } else {
                violation.compareAndSet(null, "an increment failed: " + Transport.describe(failure));
            }
            if (running && failure == null) {
                increment(counter, end);
            } else {
                end.complete(true);
            }
        });
    }

    private void expect(int counter, long expected, long found) {
        if (expected != found) {
            violation.compareAndSet(
                    null, key(counter) + " is " + found + " after " + expected + " acknowledged increments");
        }
    }

    private static String key(int counter) {
        return "counter/" + counter;
    }
}
