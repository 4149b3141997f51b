package io.nxbft.state.store;

import io.nxbft.api.Snapshot;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** The rows at one position. They are frozen in the background, once all that came before is written. */
public final class RowSnapshot implements Snapshot {
    /** A stream that would sooner be given the rows' files than write their bytes down once more. */
    public interface Keeper {
        /** Says that the rest of the stream comes from a snapshot on which {@link #keepAs} will work. */
        void rowsFollow(RowSnapshot rows) throws IOException;
    }

    private final CompletableFuture<Store.Frozen> rows;
    private final boolean hasFiles;
    private RowStream.@Nullable Index index;

    RowSnapshot(CompletableFuture<Store.Frozen> rows, boolean hasFiles, RowStream.@Nullable Index index) {
        this.rows = rows;
        this.hasFiles = hasFiles;
        this.index = index;
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        if (hasFiles && out instanceof Keeper keeper) {
            keeper.rowsFollow(this);
        }
        try {
            index = RowStream.write(frozen(), out);
        } catch (StoreFailure e) {
            throw new IOException(e.getMessage(), e);
        }
    }

    /** The length of its stream, once that has been written or read. */
    public long sizeBytes() {
        return Objects.requireNonNull(index).sizeBytes();
    }

    /** Makes a {@link Checkpoint} of the rows, and of a file with all that comes before them in the snapshot. */
    public void keepAs(Path folder, Path head) throws IOException {
        Checkpoint.create(folder, head, frozen(), Objects.requireNonNull(index));
    }

    @Override
    public void close() {
        rows.thenAccept(Store.Frozen::close);
    }

    private Store.Frozen frozen() throws IOException {
        try {
            return rows.join();
        } catch (CompletionException e) {
            throw new IOException(Objects.requireNonNull(e.getCause()).getMessage(), e);
        }
    }
}
