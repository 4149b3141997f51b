package io.nxbft.state.store;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Links to the files that a database had at one moment. */
final class FrozenFolder implements Store.Frozen {
    private final Path folder;
    private final Path live;
    private final Runnable whenClosed;
    private @Nullable RocksDatabase database;

    FrozenFolder(Path folder, Path live, Runnable whenClosed) {
        this.live = live;
        this.folder = folder;
        this.whenClosed = whenClosed;
    }

    @Override
    public void visit(byte[] from, byte[] to, boolean reversed, Visitor visitor) {
        try {
            database = database == null ? new RocksDatabase(folder, false, live) : database;
        } catch (IOException e) {
            throw new StoreFailure(e);
        }
        database.visit(from, to, reversed, visitor);
    }

    @Override
    public void keepAs(Path target) throws IOException {
        closeDatabase();
        Folders.publish(folder, target);
    }

    @Override
    public void close() {
        closeDatabase();
        try {
            Folders.delete(folder);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        whenClosed.run();
    }

    private void closeDatabase() {
        if (database != null) {
            database.close();
            database = null;
        }
    }
}
