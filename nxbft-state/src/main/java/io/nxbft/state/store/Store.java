package io.nxbft.state.store;

import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Where rows rest. One thread changes it while another reads. It has no log of its own, since the replica's log holds all
 * that came after the last write.
 */
public interface Store extends Rows, AutoCloseable {
    /** Takes rows in rising order of their keys. A null value deletes. */
    interface Sink {
        void add(byte[] key, byte @Nullable [] value) throws IOException;
    }

    /** Gives rows to a sink. */
    interface Source {
        void writeTo(Sink sink) throws IOException;
    }

    /** The rows at one moment, whatever is written later. */
    interface Frozen extends Rows, AutoCloseable {
        /** Moves the files to a folder, where they outlive this object. Only for a store that {@link #hasFiles}. */
        default void keepAs(Path folder) throws IOException {
            throw new IOException("these rows are in memory only");
        }

        @Override
        default void close() {}
    }

    byte @Nullable [] get(byte[] key);

    /** Stores all of the rows durably, or after a crash none. */
    void write(Source rows) throws IOException;

    /** Adds any number of rows to an empty store. A crash may leave some of them. */
    default void load(Source rows) throws IOException {
        write(rows);
    }

    void clear() throws IOException;

    Frozen freeze() throws IOException;

    /** Whether it waits for a disk, and so is written on a thread of its own. */
    default boolean hasFiles() {
        return false;
    }

    @Override
    default void close() {}
}
