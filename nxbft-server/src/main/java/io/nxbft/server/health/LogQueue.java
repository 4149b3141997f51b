package io.nxbft.server.health;

import io.nxbft.core.host.Finding;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.Charset;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Stands before standard error, so that no thread ever waits for its reader. Lines that find no room are dropped and counted. */
public final class LogQueue extends OutputStream {
    static final int MAX_BYTES = 1 << 20;
    private static final int MAX_LINE_BYTES = 16 << 10;
    private static final long STUCK_NANOS = TimeUnit.SECONDS.toNanos(5);
    private static final Duration LAST_WORDS = Duration.ofSeconds(1);

    private static volatile @Nullable LogQueue installed;

    private final PrintStream target;
    private final Deque<byte[]> lines = new ArrayDeque<>();
    private final ByteArrayOutputStream line = new ByteArrayOutputStream();
    private int queuedBytes;
    private long dropped;
    private long unreported;
    private long movedAtNanos;

    LogQueue(PrintStream target) {
        this.target = target;
        Thread writer = new Thread(this::pass, "nxbft-log");
        writer.setDaemon(true);
        writer.start();
    }

    /** Puts a queue before this process's standard error. That is for a process of ours: a library leaves it alone. */
    public static void install() {
        LogQueue queue = new LogQueue(System.err);
        installed = queue;
        System.setErr(new PrintStream(queue, false, Charset.defaultCharset()));
    }

    /** Gives what is queued a second to get out, before the process ends. */
    public static void finish() {
        LogQueue queue = installed;
        if (queue != null) {
            queue.awaitEmpty(LAST_WORDS);
        }
    }

    /** Shows the installed queue, if there is one, in a replica's findings and metrics. */
    public static void report(Findings findings, Telemetry telemetry) {
        LogQueue queue = installed;
        telemetry.counter(
                "nxbft_log_lines_dropped_total",
                "Log lines that were dropped because standard error was not read.",
                () -> queue == null ? 0 : queue.dropped());
        if (queue != null) {
            findings.watch(queue::finding);
        }
    }

    @Override
    public synchronized void write(int next) {
        line.write(next);
        if (next != '\n' && line.size() < MAX_LINE_BYTES) {
            return;
        }
        // Once one is dropped so are all until the queue is empty, which leaves one gap, and that is marked.
        if (unreported > 0 || queuedBytes + line.size() > MAX_BYTES) {
            dropped++;
            unreported++;
        } else {
            enqueue(line.toByteArray());
        }
        line.reset();
    }

    @Override
    public synchronized void write(byte[] bytes, int offset, int length) {
        for (int i = offset; i < offset + length; i++) {
            write(bytes[i]);
        }
    }

    synchronized long dropped() {
        return dropped;
    }

    synchronized @Nullable Finding finding() {
        boolean stuck = unreported > 0 || (!lines.isEmpty() && System.nanoTime() - movedAtNanos > STUCK_NANOS);
        return stuck
                ? Finding.warning(
                        "log-unread",
                        Finding.Cause.PROCESS,
                        "nobody reads this replica's standard error, so log lines wait and are then dropped",
                        "Mend whatever collects its log, or send standard error to a file.")
                : null;
    }

    synchronized void awaitEmpty(Duration patience) {
        long untilNanos = System.nanoTime() + patience.toNanos();
        try {
            while (!lines.isEmpty() && System.nanoTime() - untilNanos < 0) {
                TimeUnit.NANOSECONDS.timedWait(this, untilNanos - System.nanoTime());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void enqueue(byte[] text) {
        movedAtNanos = lines.isEmpty() ? System.nanoTime() : movedAtNanos;
        lines.add(text);
        queuedBytes += text.length;
        notifyAll();
    }

    private void pass() {
        try {
            while (true) {
                target.writeBytes(awaitLine());
                target.flush();
                written();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private synchronized byte[] awaitLine() throws InterruptedException {
        while (lines.isEmpty()) {
            wait();
        }
        return lines.getFirst();
    }

    private synchronized void written() {
        queuedBytes -= lines.removeFirst().length;
        movedAtNanos = System.nanoTime();
        if (lines.isEmpty() && unreported > 0) {
            enqueue((unreported + " log lines were dropped here, because standard error was not read\n")
                    .getBytes(Charset.defaultCharset()));
            unreported = 0;
        }
        notifyAll();
    }
}
