package io.nxbft.server.disk;

import io.nxbft.api.Snapshot;
import io.nxbft.core.message.Manifest;
import io.nxbft.core.message.Message;
import io.nxbft.internal.federation.EpochRecord;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The snapshots on this disk, and the one that is being fetched. A file gets its final name only once it is synced. */
public final class SnapshotFiles implements AutoCloseable {
    private static final String SUFFIX = ".snapshot";
    private static final String PARTIAL = ".partial";
    private static final int CHUNKS_PER_SYNC = 8;

    private final Path folder;
    private final Inventory inventory;
    private final ByteBuffer buffer = AppendFile.newBuffer();
    private @Nullable FileChannel transfer;

    SnapshotFiles(Path folder, Inventory inventory) throws IOException {
        this.folder = folder;
        this.inventory = inventory;
        FileIo.numbered(folder, SUFFIX).values().forEach(inventory::expect);
        for (Path unfinished : FileIo.numbered(folder, FileIo.TEMPORARY).values()) {
            Files.delete(unfinished);
        }
    }

    public static Path file(Path folder, long epoch) {
        return FileIo.numbered(folder, epoch, SUFFIX);
    }

    private Path file(long epoch) {
        return file(folder, epoch);
    }

    /** How many of a file's leading chunks match the manifest. */
    public static int intactChunks(Path file, Manifest manifest) throws IOException {
        int intact = 0;
        try (FileChannel channel = DirectFiles.open(file)) {
            while (manifest.matches(intact, chunk(channel, intact))) {
                intact++;
            }
        } catch (NoSuchFileException e) {
            return 0;
        }
        return intact;
    }

    public boolean isIntact(Manifest manifest) throws IOException {
        Path file = file(manifest.epoch());
        return intactChunks(file, manifest) == manifest.chunks().size() && Files.size(file) == manifest.sizeBytes();
    }

    /** Streams a snapshot, a chunk at a time. */
    public InputStream open(Manifest manifest) throws IOException {
        FileChannel channel = DirectFiles.open(file(manifest.epoch()));
        return new InputStream() {
            private ByteBuffer current = ByteBuffer.allocate(0);
            private int next;

            @Override
            public int read() throws IOException {
                return fill() ? current.get() & 0xff : -1;
            }

            @Override
            public int read(byte[] bytes, int offset, int length) throws IOException {
                if (length > 0 && !fill()) {
                    return -1;
                }
                int part = Math.min(length, current.remaining());
                current.get(bytes, offset, part);
                return part;
            }

            @Override
            public void close() throws IOException {
                channel.close();
            }

            private boolean fill() throws IOException {
                if (!current.hasRemaining() && next < manifest.chunks().size()) {
                    current = ByteBuffer.wrap(chunk(channel, next++));
                }
                return current.hasRemaining();
            }
        };
    }

    /** Writes a snapshot, on the caller's thread, and tells it how many bytes are out so far. */
    public Manifest write(EpochRecord epoch, Snapshot state, LongConsumer progress) throws IOException {
        Path temporary = FileIo.numbered(folder, epoch.number(), FileIo.TEMPORARY);
        try (AppendFile file = new AppendFile(temporary, 0, new byte[0], buffer)) {
            SnapshotOutput out = new SnapshotOutput(file, progress);
            state.writeTo(out);
            Manifest manifest = out.finish(epoch);
            publish(temporary, epoch.number());
            return manifest;
        } finally {
            Files.deleteIfExists(temporary);
        }
    }

    List<Message.Chunk> serve(Message.FetchChunks wanted) throws IOException {
        List<Message.Chunk> chunks = new ArrayList<>();
        try (FileChannel channel = DirectFiles.open(file(wanted.epoch()))) {
            for (int i = 0; i < Message.FetchChunks.COUNT && wanted.first() < Manifest.MAX_CHUNKS; i++) {
                byte[] content = chunk(channel, wanted.first() + i);
                if (content.length > 0) {
                    chunks.add(new Message.Chunk(wanted.epoch(), wanted.first() + i, content));
                }
            }
        } catch (NoSuchFileException e) {
            return List.of();
        }
        return chunks;
    }

    int openTransfer(Manifest manifest) throws IOException {
        close();
        Path partial = FileIo.numbered(folder, manifest.epoch(), PARTIAL);
        for (Path other : FileIo.numbered(folder, PARTIAL).values()) {
            if (!other.equals(partial)) {
                Files.deleteIfExists(other);
            }
        }
        int intact = intactChunks(partial, manifest);
        long kept = Math.min(manifest.sizeBytes(), (long) intact * Manifest.CHUNK_BYTES);
        transfer = FileChannel.open(partial, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        transfer.truncate(kept).position(kept);
        return intact;
    }

    void writeChunk(Message.Chunk chunk) throws IOException {
        FileChannel channel = Objects.requireNonNull(transfer);
        FileIo.write(channel, chunk.content(), chunk.content().length);
        if ((chunk.index() + 1) % CHUNKS_PER_SYNC == 0) {
            channel.force(false);
        }
    }

    void finishTransfer(Manifest manifest) throws IOException {
        Objects.requireNonNull(transfer).force(false);
        close();
        publish(FileIo.numbered(folder, manifest.epoch(), PARTIAL), manifest.epoch());
    }

    /** The files, whole or partial, of the snapshots below an epoch. */
    List<Path> below(long epoch) throws IOException {
        List<Path> files =
                new ArrayList<>(FileIo.numbered(folder, SUFFIX).headMap(epoch).values());
        files.addAll(FileIo.numbered(folder, PARTIAL).headMap(epoch).values());
        return files;
    }

    synchronized void delete(Path file) throws IOException {
        inventory.release(file);
        Files.deleteIfExists(file);
    }

    @Override
    public void close() throws IOException {
        if (transfer != null) {
            transfer.close();
            transfer = null;
        }
    }

    private void publish(Path synced, long epoch) throws IOException {
        // Expected only once it is there, and a snapshot that is deleted at once must not stay expected.
        synchronized (this) {
            FileIo.replace(synced, file(epoch));
            inventory.expect(file(epoch));
        }
        FileIo.syncFolder(folder);
    }

    private static byte[] chunk(FileChannel channel, int index) throws IOException {
        return FileIo.read(channel, (long) index * Manifest.CHUNK_BYTES, Manifest.CHUNK_BYTES);
    }
}
