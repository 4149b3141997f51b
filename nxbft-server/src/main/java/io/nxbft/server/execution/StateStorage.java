package io.nxbft.server.execution;

import io.nxbft.core.session.Executor;
import io.nxbft.core.session.SavePoint;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.net.config.Failures;
import io.nxbft.server.disk.SnapshotReader;
import io.nxbft.server.threads.Worker;
import io.nxbft.state.ManagedMachine;
import io.nxbft.state.store.Checkpoint;
import io.nxbft.state.store.DamagedStoreException;
import io.nxbft.state.store.MemoryStore;
import io.nxbft.state.store.RocksLibrary;
import io.nxbft.state.store.RocksStore;
import io.nxbft.state.store.SavedPosition;
import io.nxbft.state.store.Store;
import io.nxbft.state.store.StoreFailure;
import io.nxbft.state.store.WriteBuffer;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.OptionalLong;
import java.util.concurrent.CancellationException;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The store on disk behind one machine of managed state, and the thread that writes it. */
public final class StateStorage implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(StateStorage.class);
    private static final String FOLDER = "store";

    private final RocksStore store;
    private final Worker<Runnable> writer;
    private boolean prepared;
    private boolean damaged;
    private volatile boolean closed;

    StateStorage(ManagedMachine<?, ?> machine, ExecutionParts parts) {
        try {
            store = new RocksStore(parts.disk().folder().resolve(FOLDER));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        damaged = store.isDamaged();
        writer = new Worker<>(parts.threads(), "store", Runnable::run);
        machine.useStore(
                this::choose, WriteBuffer.Sizes.forHeap(Runtime.getRuntime().maxMemory()), this::write);
        if (store.exists()) {
            prepare();
        }
    }

    /** Makes the next start go back to a certified snapshot, as a plain state machine always does. */
    public static void distrust(Path data) {
        try {
            RocksStore.distrust(data.resolve(FOLDER));
        } catch (IOException e) {
            LOG.warn(
                    "delete {} before the next start, since it cannot be marked as unusable: {}",
                    data.resolve(FOLDER),
                    Failures.describe(e));
        }
    }

    /** Loads RocksDB in the background. Else the first flush would hold commands up for that. */
    void prepare() {
        if (!prepared) {
            prepared = true;
            write(RocksLibrary::failure);
        }
    }

    /** The position of the last command in a snapshot, or nothing if that cannot be read. */
    static OptionalLong positionOf(Path snapshot) throws IOException {
        try (InputStream in = SnapshotReader.openStart(snapshot)) {
            return OptionalLong.of(Executor.positionOf(in));
        } catch (NoSuchFileException | MalformedException e) {
            return OptionalLong.empty();
        }
    }

    boolean mayResume() {
        return !damaged && store.exists() && !store.isDistrusted() && RocksLibrary.failure() == null;
    }

    /** Goes on from where the store has come, if there is such a point and it is acceptable. */
    @Nullable
    SavePoint resume(ManagedMachine<?, ?> machine, Executor executor, Predicate<SavePoint> acceptable)
            throws IOException {
        if (!mayResume()) {
            return null;
        }
        InputStream in;
        try {
            in = SavedPosition.read(store);
        } catch (StoreFailure e) {
            if (!(e.getCause() instanceof DamagedStoreException)) {
                throw e;
            }
            LOG.warn("{}", e.getMessage());
            return null;
        }
        SavePoint point = in == null ? null : SavePoint.read(in);
        if (in == null || point == null || !acceptable.test(point)) {
            return null;
        }
        machine.resume();
        executor.resume(point, in);
        return point;
    }

    /** Whether damage was found in the store before this start. Checkpoints share its files, so none can be trusted. */
    boolean wasDamaged() {
        return damaged;
    }

    /** Makes the store what it was at a checkpoint. Returns false if that is damaged. */
    boolean resetTo(ManagedMachine<?, ?> machine, Path checkpoint) throws IOException {
        machine.detach();
        try {
            new Checkpoint(checkpoint).close();
            store.resetTo(checkpoint);
            return true;
        } catch (NoSuchFileException | DamagedStoreException e) {
            LOG.warn("{}", Failures.describe(e));
            return false;
        }
    }

    /** Finishes what is being written. A thread that was left behind in the application can then reach no file. */
    @Override
    public void close() {
        closed = true;
        writer.finish();
        store.close();
    }

    private void write(Runnable step) {
        if (closed) {
            throw new CancellationException("the store is closed");
        }
        writer.add(step);
        writer.wake();
    }

    private Store choose() {
        String failure = RocksLibrary.failure();
        if (failure == null) {
            return store;
        }
        LOG.warn("the application's state stays on the heap, and must fit there twice: {}", failure);
        return new MemoryStore();
    }
}
