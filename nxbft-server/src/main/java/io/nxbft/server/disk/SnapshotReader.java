package io.nxbft.server.disk;

import io.nxbft.core.message.Manifest;
import io.nxbft.state.store.Checkpoint;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;

/** Reads a stored snapshot chunk by chunk. One of managed state may be a {@link Checkpoint}'s folder in place of a file. */
public abstract class SnapshotReader implements AutoCloseable {
    private SnapshotReader() {}

    /** Throws {@link NoSuchFileException} if it is missing. */
    public static SnapshotReader open(Path snapshot) throws IOException {
        return Files.isDirectory(snapshot)
                ? new OfFolder(new Checkpoint(snapshot))
                : new OfFile(DirectFiles.open(snapshot));
    }

    /** The executor's own state, with which a snapshot begins. This does not open a checkpoint's rows. */
    public static InputStream openStart(Path snapshot) throws IOException {
        return Files.newInputStream(Files.isDirectory(snapshot) ? Checkpoint.headIn(snapshot) : snapshot);
    }

    public abstract long sizeBytes() throws IOException;

    /** Is empty past the end. */
    abstract byte[] chunk(int index) throws IOException;

    @Override
    public abstract void close() throws IOException;

    /** Writes it to a plain, synced file. */
    public void copyTo(Path file) throws IOException {
        try (FileChannel out = FileIo.create(file)) {
            for (int index = 0; (long) index * Manifest.CHUNK_BYTES < sizeBytes(); index++) {
                byte[] content = chunk(index);
                FileIo.write(out, content, content.length);
            }
            out.force(false);
        }
    }

    /** The whole snapshot. Closing the stream closes this reader. */
    public InputStream stream() {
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
                SnapshotReader.this.close();
            }

            private boolean fill() throws IOException {
                if (!current.hasRemaining() && (long) next * Manifest.CHUNK_BYTES < sizeBytes()) {
                    current = ByteBuffer.wrap(chunk(next++));
                }
                return current.hasRemaining();
            }
        };
    }

    private static final class OfFile extends SnapshotReader {
        private final FileChannel channel;

        OfFile(FileChannel channel) {
            this.channel = channel;
        }

        @Override
        public long sizeBytes() throws IOException {
            return channel.size();
        }

        @Override
        byte[] chunk(int index) throws IOException {
            return FileIo.read(channel, (long) index * Manifest.CHUNK_BYTES, Manifest.CHUNK_BYTES);
        }

        @Override
        public void close() throws IOException {
            channel.close();
        }
    }

    private static final class OfFolder extends SnapshotReader {
        private final Checkpoint checkpoint;
        private InputStream rest = InputStream.nullInputStream();
        private int next = -1;

        OfFolder(Checkpoint checkpoint) {
            this.checkpoint = checkpoint;
        }

        @Override
        public long sizeBytes() {
            return checkpoint.sizeBytes();
        }

        @Override
        byte[] chunk(int index) throws IOException {
            boolean follows = index == next;
            next = -1;
            rest = follows ? rest : checkpoint.openAt((long) index * Manifest.CHUNK_BYTES);
            byte[] content = new byte[Manifest.CHUNK_BYTES];
            int length = rest.readNBytes(content, 0, content.length);
            next = index + 1;
            return length == content.length ? content : Arrays.copyOf(content, length);
        }

        @Override
        public void close() throws IOException {
            checkpoint.close();
        }
    }
}
