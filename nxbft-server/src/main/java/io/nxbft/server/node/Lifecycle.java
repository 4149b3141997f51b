package io.nxbft.server.node;

import io.nxbft.core.host.Finding;
import io.nxbft.net.connection.Transport;
import io.nxbft.server.ReplicaFailedException;
import io.nxbft.server.threads.Threads;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a replica holds, and how it lets go of that: in order when it is closed, and once on the first failure. */
final class Lifecycle {
    private static final Logger LOG = LoggerFactory.getLogger(Lifecycle.class);

    // A thread that hangs in the disk or the application cannot be made to end.
    private static final Duration STOP_PATIENCE = Duration.ofSeconds(10);

    private final String member;
    private final Threads threads;
    private final CompletableFuture<Void> stopped = new CompletableFuture<>();
    // Both are released in the reverse of their starting.
    private final Deque<AutoCloseable> serving = new ArrayDeque<>();
    private final Deque<AutoCloseable> watching = new ArrayDeque<>();
    private volatile @Nullable Throwable failure;
    private volatile @Nullable Finding finding;

    Lifecycle(String member) {
        this.member = member;
        this.threads = new Threads(member, this::fail);
    }

    Threads threads() {
        return threads;
    }

    CompletableFuture<Void> stopped() {
        return stopped;
    }

    /** Why the replica has stopped serving, if it has failed. */
    @Nullable
    Finding finding() {
        return finding;
    }

    /** Holds something for as long as the replica serves. */
    <T extends AutoCloseable> T own(T resource) {
        synchronized (serving) {
            serving.push(resource);
        }
        return resource;
    }

    /** Holds what monitoring needs, which outlives a failure. */
    void keepUntilClosed(AutoCloseable resource) {
        synchronized (watching) {
            watching.push(resource);
        }
    }

    /** Called on the thread that failed, which stopping waits for, so another does the work. */
    void fail(Throwable cause) {
        fail(cause, Startup.causeOf(cause));
    }

    void fail(Throwable cause, Finding.Cause where) {
        ReplicaFailedException explained = Startup.asFailure(cause);
        synchronized (stopped) {
            if (failure != null || stopped.isDone()) {
                return;
            }
            failure = explained;
            finding = Finding.unready(
                    "failed",
                    where,
                    String.valueOf(explained.getMessage()),
                    "Remove the cause, then start this replica again.");
        }
        LOG.error("{} stops serving: {}", member, explained.getMessage(), Startup.isExpected(cause) ? null : cause);
        new Thread(this::stop, threads.name("stop")).start();
    }

    void close() {
        stop();
        release(watching);
    }

    private void stop() {
        Thread releasing = new Thread(() -> release(serving), threads.name("release"));
        releasing.setDaemon(true);
        releasing.start();
        if (!Threads.join(releasing, STOP_PATIENCE)) {
            String text = "its disk or its application has not let go within " + STOP_PATIENCE.toSeconds()
                    + " s, so its folder stays locked until that ends or the process does";
            LOG.warn("{} stops, but {}", member, text);
            stopped.completeExceptionally(
                    Objects.requireNonNullElseGet(failure, () -> new ReplicaFailedException(text, true, null)));
            return;
        }
        Throwable cause = failure;
        if (cause == null) {
            stopped.complete(null);
        } else {
            stopped.completeExceptionally(cause);
        }
    }

    private static void release(Deque<AutoCloseable> resources) {
        synchronized (resources) {
            for (AutoCloseable resource = resources.poll(); resource != null; resource = resources.poll()) {
                try {
                    resource.close();
                } catch (Exception e) {
                    LOG.warn("stopping did not go cleanly: {}", Transport.describe(e));
                }
            }
        }
    }
}
