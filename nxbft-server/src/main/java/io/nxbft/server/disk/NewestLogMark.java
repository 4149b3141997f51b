package io.nxbft.server.disk;

import io.nxbft.core.epoch.Chain;
import io.nxbft.core.host.Stored;
import io.nxbft.core.snapshot.SnapshotCatalog;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.NavigableMap;

/**
 * An empty file in the data folder whose name says which epoch's log was synced last. Without it, a deleted log would look
 * like an epoch in which nothing happened. A loss stays marked until a later epoch has a log.
 */
final class NewestLogMark {
    private static final String HELD = ".logged";
    private static final String LOST = ".lost";

    private final Path data;
    private long epoch;
    private boolean lost;

    NewestLogMark(Path data) throws IOException {
        this.data = data;
        for (String suffix : List.of(HELD, LOST)) {
            NavigableMap<Long, Path> marks = FileIo.numbered(data, suffix);
            if (!marks.isEmpty() && marks.lastKey() >= epoch) {
                epoch = marks.lastKey();
                lost = suffix.equals(LOST);
            }
        }
    }

    /** The epoch whose log or record this folder once held and now lacks, or 0. */
    long findLoss(Stored stored, Logs logs) throws IOException {
        boolean passed = SnapshotCatalog.stored(stored).higherKey(epoch) != null;
        if (epoch == 0 || passed) {
            return 0;
        }
        if (!lost && (!logs.hasHead(epoch) || Chain.stored(stored).ceilingKey(epoch) == null)) {
            move(epoch, true);
        }
        return lost ? epoch : 0;
    }

    /** Call this once the epoch's log and its record are durable. */
    void reached(long synced) throws IOException {
        if (synced > epoch) {
            move(synced, false);
        }
    }

    private void move(long to, boolean asLost) throws IOException {
        Path before = FileIo.numbered(data, epoch, lost ? LOST : HELD);
        Path after = FileIo.numbered(data, to, asLost ? LOST : HELD);
        if (Files.exists(before)) {
            FileIo.replace(before, after);
        } else {
            FileIo.create(after).close();
        }
        FileIo.syncFolder(data);
        epoch = to;
        lost = asLost;
    }
}
