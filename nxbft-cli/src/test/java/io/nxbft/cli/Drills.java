package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.cli.load.CounterLoad;
import io.nxbft.cli.load.Load;
import io.nxbft.cli.load.Meter;
import io.nxbft.cli.load.NxbftBench;
import io.nxbft.cli.process.Processes;
import io.nxbft.client.KeyValueClient;
import io.nxbft.client.NxbftClient;
import io.nxbft.internal.federation.Limits;
import io.nxbft.sim.health.HealthInvariant;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Long runs on real processes, each with a command of its own. They print what they measure. */
class Drills {
    private static final List<String> SMALL_HEAP = List.of("-Xms256m", "-Xmx256m");
    private static final int WINDOW = 8192;

    @Test
    void recoveryTime() throws Exception {
        try (Processes processes = Local.start(3, Limits.DEFAULT, SMALL_HEAP);
                NxbftClient client = Local.client(processes)) {
            NxbftBench.sendAll(client, overwrites(1000), 500_000, WINDOW);
            double early = medianRecoverySeconds(processes);
            NxbftBench.sendAll(client, overwrites(1000), 4_500_000, WINDOW);
            double late = medianRecoverySeconds(processes);

            System.out.printf(
                    "from process start to active: %.2f s after 500,000 requests, %.2f s after 5,000,000%n",
                    early, late);
            assertThat(late / early).isLessThanOrEqualTo(1.5);
        }
    }

    @Test
    void boundedMemoryAndDisk() throws Exception {
        try (Processes processes = Local.start(3, Limits.DEFAULT, SMALL_HEAP);
                NxbftClient client = Local.client(processes)) {
            processes.signal(2, "STOP");
            NxbftBench.sendAll(client, overwrites(75_000), 500_000, WINDOW);
            try (Load load =
                    new Load((payload, done) -> client.submit(payload).whenComplete(done), overwrites(75_000))) {
                load.keepInFlight(WINDOW);
                AtomicLong largest = new AtomicLong();
                while (processes.status(0).path("executed").asLong() * 256 < 3_200_000_000L) {
                    Thread.sleep(250);
                    largest.accumulateAndGet(
                            Math.max(Local.diskBytes(processes, 0), Local.diskBytes(processes, 1)), Math::max);
                }
                Meter.Reading reading = load.meter().take();
                System.out.printf(
                        "3 GB of overwrites, one member paused: %s; largest disk %,d MiB%n",
                        reading.summary(), largest.get() >> 20);
                assertThat(reading.errors()).isZero();
                assertThat(largest.get()).isLessThan(1L << 30);

                long behind = processes.status(0).path("executed").asLong();
                long start = System.nanoTime();
                processes.signal(2, "CONT");
                processes.await(
                        "the catch-up",
                        () -> processes.status(2).path("executed").asLong() > behind);
                processes.awaitActive(2);
                System.out.printf("it caught up under load in %.1f s%n", (System.nanoTime() - start) / 1e9);
            }
            processes.awaitAgreement();
            assertThat(Files.readString(processes.log(2))
                            .lines()
                            .filter(line -> line.contains("fetching the snapshot")))
                    .isNotEmpty()
                    .hasSizeLessThan(4);
        }
    }

    @Test
    void gapAtACrash() throws Exception {
        try (Processes processes = Local.start(3, Limits.DEFAULT, SMALL_HEAP);
                NxbftClient client = Local.client(processes)) {
            CounterLoad ledger = new CounterLoad(new KeyValueClient(client), 16);
            ledger.start();
            for (int victim = 0; victim < 3; victim++) {
                Thread.sleep(4000);
                ledger.meter().take();
                processes.kill(victim);
                Thread.sleep(1500);
                Meter.Reading reading = ledger.meter().take();
                System.out.println("kill -9 replica-" + victim + ": " + reading.summary());
                assertThat(reading.longestGapNanos()).isLessThan(TimeUnit.MILLISECONDS.toNanos(250));
                HealthInvariant.checkAll(processes.federation().folder());
                processes.startAll();
            }
            ledger.stopAndCheck();
        }
    }

    @Test
    void largeState() throws Exception {
        // The state is 1,000 MiB, so a second copy cannot fit.
        List<String> heap = List.of("-Xms1400m", "-Xmx1400m", "-Xmn200m");
        try (Processes processes = Local.start(3, Limits.DEFAULT, heap);
                NxbftClient client = Local.client(processes)) {
            processes.kill(2);
            AtomicInteger next = new AtomicInteger();
            Supplier<byte[]> puts = NxbftBench.puts(1 << 20, () -> next.getAndIncrement() % 1000);
            Path snapshots = processes.federation().replica(0).resolve("data/snapshots");
            while (Stream.of(snapshots.toFile().listFiles()).anyMatch(file -> file.length() < 1000 << 20)
                    || next.get() < 1000) {
                NxbftBench.sendAll(client, puts, 50, 8);
            }
            processes.startAll();
            processes.awaitAgreement();

            System.out.println("transferred after " + next + " puts of 1 MiB");
            assertThat(processes.log(2))
                    .content()
                    .containsPattern("fetching the snapshot before epoch \\d+, 104\\d{7} bytes");
        }
    }

    @Test
    void idle() throws Exception {
        try (Processes processes = Local.start(3, Limits.DEFAULT, SMALL_HEAP);
                NxbftClient client = Local.client(processes)) {
            client.execute(new byte[0]);
            Thread.sleep(10_000);
            LongSupplier cpuMillis = () ->
                    processes.process(0).info().totalCpuDuration().orElseThrow().toMillis();
            long before = cpuMillis.getAsLong();
            long diskBefore = Local.diskBytes(processes, 0);
            Thread.sleep(30_000);
            double percent = (cpuMillis.getAsLong() - before) / 300.0;

            System.out.printf("an idle replica uses %.2f%% of a core%n", percent);
            assertThat(Local.diskBytes(processes, 0)).isEqualTo(diskBefore);
            assertThat(percent).isLessThan(1);
        }
    }

    private static Supplier<byte[]> overwrites(int keys) {
        return NxbftBench.puts(256, () -> ThreadLocalRandom.current().nextInt(keys));
    }

    private static double medianRecoverySeconds(Processes processes) {
        double[] seconds = new double[3];
        for (int victim = 0; victim < 3; victim++) {
            processes.awaitAgreement();
            processes.kill(victim);
            long start = System.nanoTime();
            processes.start(victim);
            processes.awaitActive(victim);
            seconds[victim] = (System.nanoTime() - start) / 1e9;
        }
        Arrays.sort(seconds);
        return seconds[1];
    }
}
