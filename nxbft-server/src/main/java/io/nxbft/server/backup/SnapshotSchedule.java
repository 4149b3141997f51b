package io.nxbft.server.backup;

import io.nxbft.core.host.Event;
import io.nxbft.core.host.Stored;
import io.nxbft.core.session.Executor;
import io.nxbft.core.snapshot.SnapshotCatalog;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.net.config.TextFiles;
import io.nxbft.server.config.OperatorFolder;
import io.nxbft.server.disk.Blobs;
import io.nxbft.server.disk.DataFolder;
import io.nxbft.server.disk.SnapshotFiles;
import io.nxbft.server.disk.SnapshotReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.NavigableMap;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/**
 * Asks the federation for a snapshot when the operator says so, and when a command has been in none for too long. An idle
 * federation is never asked, and the time of day plays no part.
 */
public final class SnapshotSchedule implements Runnable {
    private static final String REQUEST = "snapshot-request";

    private final Path data;
    private final long maxAgeNanos;
    private final LongSupplier executed;
    private final Consumer<Event> core;
    private long coveredPosition;
    private long waitingPosition;
    private long waitingSinceNanos;

    /** An age of 0 leaves snapshots to size and to requests. */
    public SnapshotSchedule(Path data, long maxAgeMillis, LongSupplier executed, Consumer<Event> core) {
        this.data = data;
        this.maxAgeNanos = TimeUnit.MILLISECONDS.toNanos(maxAgeMillis);
        this.executed = executed;
        this.core = core;
    }

    /** The request passes as a file, so only who owns the folder can make it. */
    public static void request(OperatorFolder folder) {
        TextFiles.replace(folder.data().resolve(REQUEST), "");
    }

    /** How many commands the newest certified snapshot in a data folder covers, or -1 if none can be read. */
    public static long coveredPosition(Path data) throws IOException {
        Stored stored = new Stored(Blobs.readAll(data.resolve(DataFolder.STATE), damaged -> {}), Set.of());
        NavigableMap<Long, ?> certified = SnapshotCatalog.stored(stored);
        if (certified.isEmpty()) {
            return -1;
        }
        try (InputStream in =
                SnapshotReader.openStart(SnapshotFiles.file(data.resolve(DataFolder.SNAPSHOTS), certified.lastKey()))) {
            return Executor.positionOf(in);
        } catch (NoSuchFileException | MalformedException e) {
            // A newer one has just replaced it, or it is damaged.
            return -1;
        }
    }

    /** Call this a few times a second. */
    @Override
    public void run() {
        try {
            if (Files.deleteIfExists(data.resolve(REQUEST)) || isOverdue()) {
                core.accept(new Event.SnapshotRequested());
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private boolean isOverdue() throws IOException {
        long now = System.nanoTime();
        if (waitingPosition <= coveredPosition) {
            waitingPosition = executed.getAsLong();
            waitingSinceNanos = now;
        }
        if (maxAgeNanos == 0 || waitingPosition <= coveredPosition || now - waitingSinceNanos < maxAgeNanos) {
            return false;
        }
        coveredPosition = Math.max(0, coveredPosition(data));
        waitingPosition = executed.getAsLong();
        waitingSinceNanos = now;
        return waitingPosition > coveredPosition;
    }
}
