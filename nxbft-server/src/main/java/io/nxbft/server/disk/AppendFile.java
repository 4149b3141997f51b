package io.nxbft.server.disk;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Appends to a file in whole blocks. The last block is padded with an end mark and zeros, and written again as it fills. */
final class AppendFile implements AutoCloseable {
    // A sync of a file that has not grown needs no journal commit, so small writes set space aside.
    private static final int RESERVE_BYTES = 256 << 10;
    private static final int SMALL_WRITE_BYTES = 32 << 10;
    private static final int WRITE_BYTES = 2 << 20;
    private static final byte[] ZEROS = new byte[RESERVE_BYTES + DirectFiles.BLOCK_BYTES];

    private final Path file;
    private final @Nullable Object fileKey;
    private final FileChannel channel;
    private final ByteBuffer buffer;
    private final byte[] endMark;
    private long bufferStart;
    private long allocatedBytes;
    private boolean unwritten;
    private boolean unsynced = true;

    /** Opens the file, to write over what follows the bytes to keep. */
    AppendFile(Path file, long keptBytes, byte[] endMark, ByteBuffer buffer) throws IOException {
        this.channel =
                DirectFiles.open(file, StandardOpenOption.CREATE, StandardOpenOption.READ, StandardOpenOption.WRITE);
        this.file = file;
        this.fileKey = Files.readAttributes(file, BasicFileAttributes.class).fileKey();
        this.buffer = buffer.clear();
        this.bufferStart = DirectFiles.roundDown(keptBytes);
        this.endMark = endMark;
        this.allocatedBytes = channel.size();
        buffer.put(FileIo.read(channel, bufferStart, (int) (keptBytes - bufferStart)));
    }

    static ByteBuffer newBuffer() {
        return DirectFiles.newBuffer(WRITE_BYTES + DirectFiles.BLOCK_BYTES);
    }

    long size() {
        return bufferStart + buffer.position();
    }

    void append(byte[] bytes, int offset, int length) throws IOException {
        for (int done = 0; done < length; ) {
            if (buffer.position() == WRITE_BYTES) {
                flush();
            }
            int part = Math.min(WRITE_BYTES - buffer.position(), length - done);
            buffer.put(bytes, offset + done, part);
            unwritten = true;
            done += part;
        }
    }

    void flush() throws IOException {
        if (!unwritten) {
            return;
        }
        // Writing on would fill the gap with zeros, and hide it.
        if (channel.size() < allocatedBytes) {
            throw Inventory.gone(file);
        }
        int used = buffer.position();
        boolean reserves = used < SMALL_WRITE_BYTES && size() > allocatedBytes;
        int marked = buffer.put(endMark).position();
        buffer.put(ZEROS, 0, (int) DirectFiles.roundUp(marked) - marked + (reserves ? RESERVE_BYTES : 0))
                .flip();
        while (buffer.hasRemaining()) {
            channel.write(buffer, bufferStart + buffer.position());
        }
        allocatedBytes = Math.max(allocatedBytes, bufferStart + buffer.limit());
        int full = (int) DirectFiles.roundDown(used);
        buffer.limit(used).position(full).compact();
        bufferStart += full;
        unwritten = false;
        unsynced = true;
    }

    void sync() throws IOException {
        flush();
        if (unsynced) {
            channel.force(false);
            unsynced = false;
        }
    }

    /** Whether its name still leads to this file, and nobody has cut it short. */
    boolean isInPlace() throws IOException {
        try {
            BasicFileAttributes now = Files.readAttributes(file, BasicFileAttributes.class);
            return Objects.equals(now.fileKey(), fileKey) && now.size() >= allocatedBytes;
        } catch (NoSuchFileException e) {
            return false;
        }
    }

    /** Copies a deleted file back from the open descriptor, which may be all that is left of it anywhere. */
    void putBack() throws IOException {
        flush();
        Path temporary = file.resolveSibling(file.getFileName() + FileIo.TEMPORARY);
        try (FileChannel copy = FileIo.create(temporary)) {
            for (long done = 0; done < size(); done += WRITE_BYTES) {
                byte[] part = FileIo.read(channel, done, (int) Math.min(WRITE_BYTES, size() - done));
                FileIo.write(copy, part, part.length);
            }
            copy.force(false);
        }
        FileIo.replace(temporary, file);
        FileIo.syncFolder(Objects.requireNonNull(file.getParent()));
    }

    /** How much of the file is padding, or left from its earlier use. */
    long unusedBytes() {
        return allocatedBytes - size();
    }

    /** Cuts off all that is unused, and syncs. */
    void trim() throws IOException {
        flush();
        channel.truncate(size());
        channel.force(false);
        unsynced = false;
        allocatedBytes = size();
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }
}
