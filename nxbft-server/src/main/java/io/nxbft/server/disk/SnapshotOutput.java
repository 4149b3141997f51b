package io.nxbft.server.disk;

import io.nxbft.core.message.Manifest;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.state.store.RowSnapshot;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Streams a snapshot to its file chunk by chunk, and hashes each chunk for the manifest. Rows that have files of their own are only hashed. */
final class SnapshotOutput extends OutputStream implements RowSnapshot.Keeper {
    // Where the page cache is in use, dirty pages that pile up would hold up the log's next sync.
    private static final int CHUNKS_PER_SYNC = 32;

    private final AppendFile file;
    private final LongConsumer progress;
    private final byte[] chunk = new byte[Manifest.CHUNK_BYTES];
    private final List<Digest> digests = new ArrayList<>();
    private int filled;
    private long sizeBytes;
    private @Nullable RowSnapshot rows;

    SnapshotOutput(AppendFile file, LongConsumer progress) {
        this.file = file;
        this.progress = progress;
    }

    @Override
    public void write(int value) throws IOException {
        chunk[filled++] = (byte) value;
        if (filled == chunk.length) {
            writeChunk();
        }
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        for (int done = 0; done < length; ) {
            int part = Math.min(length - done, chunk.length - filled);
            System.arraycopy(bytes, offset + done, chunk, filled, part);
            filled += part;
            done += part;
            if (filled == chunk.length) {
                writeChunk();
            }
        }
    }

    @Override
    public void rowsFollow(RowSnapshot following) throws IOException {
        file.append(chunk, 0, filled);
        rows = following;
    }

    /** The rows that the file lacks, if any. */
    @Nullable
    RowSnapshot rows() {
        return rows;
    }

    Manifest finish(EpochRecord epoch) throws IOException {
        if (filled > 0) {
            writeChunk();
        }
        file.trim();
        return new Manifest(epoch.number(), epoch.digest(), sizeBytes, chunk.length, digests);
    }

    private void writeChunk() throws IOException {
        if (digests.size() == Manifest.MAX_CHUNKS) {
            throw new IOException("the snapshot is larger than the limit of 64 GiB");
        }
        digests.add(Digest.of(chunk, 0, filled));
        if (rows == null) {
            file.append(chunk, 0, filled);
        }
        sizeBytes += filled;
        filled = 0;
        if (rows == null && digests.size() % CHUNKS_PER_SYNC == 0) {
            file.sync();
        }
        progress.accept(sizeBytes);
    }
}
