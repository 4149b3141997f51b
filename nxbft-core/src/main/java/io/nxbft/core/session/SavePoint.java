package io.nxbft.core.session;

import io.nxbft.internal.federation.EpochRecord;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;

/**
 * Where the executor stood when it saved managed state. Unlike a snapshot, this may lie between any two commits.
 *
 * @param withinEpoch whether any commit of the epoch has run
 * @param logBytes how much counts towards the next snapshot
 */
public record SavePoint(EpochRecord epoch, boolean withinEpoch, long position, long timeMillis, long logBytes) {
    private static final int VERSION = 1;
    private static final int MAX_BYTES = 4 << 20;

    /** Reads the start of what the executor saved, and leaves the rest for {@link Executor#resume}. */
    public static SavePoint read(InputStream in) throws IOException {
        return Sections.read(in, MAX_BYTES, saved -> {
            saved.version("the store's position", VERSION);
            return new SavePoint(EpochRecord.decode(saved), saved.bool(), saved.i64(), saved.i64(), saved.i64());
        });
    }

    void writeTo(OutputStream out) throws IOException {
        Sections.write(
                out,
                saved -> saved.u8(VERSION)
                        .put(epoch)
                        .bool(withinEpoch)
                        .i64(position)
                        .i64(timeMillis)
                        .i64(logBytes));
    }
}
