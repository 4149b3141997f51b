package io.nxbft.state.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.rocksdb.EnvOptions;
import org.rocksdb.IngestExternalFileOptions;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.SstFileWriter;

/**
 * Writes sorted rows straight into RocksDB's files, and hands them over when they are full. That passes by RocksDB's own
 * write buffer, which would sort them again, and could reach the disk in the middle of a transaction.
 */
final class SortedFiles implements Store.Sink, AutoCloseable {
    /** The most files that one step adds. */
    static final int PARTS = 3;

    private final RocksDB db;
    private final Path folder;
    private final long ingestBytes;
    private final EnvOptions environment;
    private final SstFileWriter writer;
    private final List<String> files = new ArrayList<>();
    private int part;
    private long bytes;

    SortedFiles(RocksDB db, Options options, Path folder, long ingestBytes) {
        this.db = db;
        this.folder = folder;
        this.ingestBytes = ingestBytes;
        this.environment = new EnvOptions().setBytesPerSync(options.bytesPerSync());
        this.writer = new SstFileWriter(environment, options);
    }

    @Override
    public void add(byte[] key, byte @Nullable [] value) throws IOException {
        try {
            if (files.isEmpty() || partOf(key) != part) {
                beginFile(partOf(key));
            }
            if (value == null) {
                writer.delete(key);
            } else {
                writer.put(key, value);
            }
            bytes += key.length + (value == null ? 0 : value.length);
            if (bytes >= ingestBytes) {
                ingest();
            }
        } catch (RocksDBException e) {
            throw new IOException(folder + ": " + e.getMessage(), e);
        }
    }

    /** Makes the rows so far part of the database, durably and in one step. */
    void ingest() throws RocksDBException {
        if (!files.isEmpty()) {
            writer.finish();
            try (IngestExternalFileOptions move = new IngestExternalFileOptions().setMoveFiles(true)) {
                db.ingestExternalFile(files, move);
            }
            files.clear();
            bytes = 0;
        }
    }

    // The rows before and after the tables change in every flush. In one file with those, the tables' rows
    // would overlap all earlier files, and even keys that only count upwards would be merged again and again.
    private static int partOf(byte[] key) {
        return Integer.signum(Byte.toUnsignedInt(key[0]) - Region.TABLES.ordinal()) + 1;
    }

    private void beginFile(int next) throws RocksDBException, IOException {
        if (!files.isEmpty()) {
            writer.finish();
        }
        part = next;
        Path file = folder.resolve("next-" + next + ".sst");
        Files.deleteIfExists(file);
        writer.open(file.toString());
        files.add(file.toString());
    }

    @Override
    public void close() {
        writer.close();
        environment.close();
    }
}
