package io.nxbft.state.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.rocksdb.EnvOptions;
import org.rocksdb.IngestExternalFileOptions;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.SstFileWriter;

/**
 * Writes sorted rows straight into RocksDB's files, and hands each over when it is full. That passes by RocksDB's own
 * write buffer, which would sort them again, and could reach the disk in the middle of a transaction.
 */
final class SortedFiles implements Store.Sink, AutoCloseable {
    private final RocksDB db;
    private final Path file;
    private final long fileBytes;
    private final EnvOptions environment;
    private final SstFileWriter writer;
    private long bytes;

    SortedFiles(RocksDB db, Options options, Path file, long fileBytes) {
        this.db = db;
        this.file = file;
        this.fileBytes = fileBytes;
        this.environment = new EnvOptions().setBytesPerSync(options.bytesPerSync());
        this.writer = new SstFileWriter(environment, options);
    }

    @Override
    public void add(byte[] key, byte @Nullable [] value) throws IOException {
        try {
            if (bytes == 0) {
                Files.deleteIfExists(file);
                writer.open(file.toString());
            }
            if (value == null) {
                writer.delete(key);
            } else {
                writer.put(key, value);
            }
            bytes += key.length + (value == null ? 0 : value.length);
            if (bytes >= fileBytes) {
                finishFile();
            }
        } catch (RocksDBException e) {
            throw new IOException(file + ": " + e.getMessage(), e);
        }
    }

    /** Makes the rows so far part of the database, durably and in one step. */
    void finishFile() throws RocksDBException {
        if (bytes > 0) {
            bytes = 0;
            writer.finish();
            try (IngestExternalFileOptions move = new IngestExternalFileOptions().setMoveFiles(true)) {
                db.ingestExternalFile(List.of(file.toString()), move);
            }
        }
    }

    @Override
    public void close() {
        writer.close();
        environment.close();
    }
}
