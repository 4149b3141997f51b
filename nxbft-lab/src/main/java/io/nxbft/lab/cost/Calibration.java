package io.nxbft.lab.cost;

import io.nxbft.cli.load.Driver;
import io.nxbft.cli.load.Load;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.server.disk.DirectFiles;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

/** Measures each of the model's costs by itself. None is fitted to the results that it is meant to predict. */
public final class Calibration {
    private static final long SPELL_NANOS = TimeUnit.MILLISECONDS.toNanos(300);
    private static final int LARGE_BYTES = 1 << 20;
    private static final int FRAME_BYTES = 128 << 10;
    private static final int COMMANDS = 500;

    private interface Work {
        void run() throws IOException;
    }

    private Calibration() {}

    public static Costs measure() throws IOException, InterruptedException {
        HotPaths paths = new HotPaths();
        // Too many to stay in a cache, as a vertex does not between its threads.
        byte[][] large = new byte[128][LARGE_BYTES];
        int[] turn = {0};
        Path file = Files.createTempFile("nxbft-", ".log");
        double message;
        double wireByte;
        try (LinkEcho echo = new LinkEcho()) {
            message = echo.nanos(200);
            wireByte = (echo.nanos(FRAME_BYTES) - message) / FRAME_BYTES;
        }
        try (FileChannel disk = DirectFiles.open(file, StandardOpenOption.WRITE)) {
            double batch = nanos(() -> paths.execute(1));
            double sync = syncedWrite(disk, 4096);
            new CoreRing(10).sharingMessages().measure(3000);
            return new Costs(
                    nanos(paths::sign),
                    nanos(paths::verify),
                    message,
                    wake(),
                    1000 * new CoreRing(10).sharingMessages().measure(3000).microsPerMessage(),
                    batch,
                    (nanos(() -> paths.execute(COMMANDS)) - batch) / (COMMANDS - 1),
                    caller(),
                    wireByte,
                    nanos(() -> Digest.of(large[0])) / LARGE_BYTES,
                    nanos(() -> large[turn[0] % large.length] = large[turn[0]++ % large.length].clone()) / LARGE_BYTES,
                    sync,
                    (syncedWrite(disk, 2 * LARGE_BYTES) - sync) / (2 * LARGE_BYTES));
        } finally {
            Files.delete(file);
        }
    }

    private static double syncedWrite(FileChannel disk, int bytes) throws IOException {
        byte[] random = new byte[bytes];
        new Random(1).nextBytes(random);
        ByteBuffer block = DirectFiles.newBuffer(bytes).put(random);
        long[] written = {0};
        return nanos(() -> {
            disk.write(block.clear(), written[0]++ % 32 * bytes);
            disk.force(false);
        });
    }

    // The pauses let the sleeper's core go idle, as it does between messages.
    private static double wake() throws InterruptedException {
        int wakes = 2000;
        ThreadMXBean clocks = ManagementFactory.getThreadMXBean();
        Semaphore signal = new Semaphore(0);
        AtomicLong spent = new AtomicLong();
        Thread sleeper = new Thread(() -> {
            IntStream.range(0, wakes).forEach(unused -> signal.acquireUninterruptibly());
            spent.addAndGet(clocks.getCurrentThreadCpuTime());
        });
        sleeper.start();
        for (int i = 0; i < wakes; i++) {
            LockSupport.parkNanos(100_000);
            long before = System.nanoTime();
            signal.release();
            spent.addAndGet(System.nanoTime() - before);
        }
        sleeper.join();
        return (double) spent.get() / wakes;
    }

    private static double caller() throws IOException {
        Deque<CompletableFuture<byte[]>> open = new ArrayDeque<>();
        byte[] reply = new byte[0];
        Driver driver = (payload, completion) -> {
            CompletableFuture<byte[]> future = new CompletableFuture<>();
            future.whenComplete(completion);
            open.add(future);
        };
        try (Load load = new Load(driver, Load.randomPayloads(0))) {
            load.keepInFlight(16_384);
            return nanos(() -> IntStream.range(0, COMMANDS)
                            .forEach(unused -> open.remove().complete(reply)))
                    / COMMANDS;
        }
    }

    // The best of three spells, the first of which is mostly the compiler's.
    private static double nanos(Work work) throws IOException {
        double best = Double.MAX_VALUE;
        for (int spell = 0; spell < 3; spell++) {
            long startNanos = System.nanoTime();
            long runs = 0;
            for (; System.nanoTime() - startNanos < SPELL_NANOS; runs++) {
                work.run();
            }
            best = Math.min(best, (double) (System.nanoTime() - startNanos) / runs);
        }
        return best;
    }
}
