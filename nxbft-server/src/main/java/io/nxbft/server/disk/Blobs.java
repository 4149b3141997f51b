package io.nxbft.server.disk;

import io.nxbft.internal.codec.Encoder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The core's small state, one file each: the header, a checksum, and the content. */
public final class Blobs {
    private static final Logger LOG = LoggerFactory.getLogger(Blobs.class);
    private static final int CONTENT_OFFSET = FileHeader.BYTES + Integer.BYTES;
    private static final int MAX_BYTES = 1 << 30;

    private final Path folder;
    private final Inventory inventory;
    private boolean renamed;

    Blobs(Path folder, Inventory inventory) {
        this.folder = folder;
        this.inventory = inventory;
    }

    /** The content of a blob's file, or null if it is damaged. */
    private static byte @Nullable [] read(Path file) throws IOException {
        byte[] bytes = Files.size(file) > MAX_BYTES ? new byte[0] : Files.readAllBytes(file);
        if (bytes.length < CONTENT_OFFSET || !FileHeader.BLOB.opens(bytes, file)) {
            return null;
        }
        int expected = ByteBuffer.wrap(bytes).getInt(FileHeader.BYTES);
        boolean intact = expected == FileHeader.checksum(bytes, CONTENT_OFFSET, bytes.length - CONTENT_OFFSET);
        return intact ? Arrays.copyOfRange(bytes, CONTENT_OFFSET, bytes.length) : null;
    }

    /** Reads the intact blobs of a folder and changes nothing, so a replica may be running on it. */
    public static Map<String, byte[]> readAll(Path folder, Consumer<Path> damaged) throws IOException {
        Map<String, byte[]> blobs = new TreeMap<>();
        for (Path file : Files.exists(folder) ? FileIo.list(folder) : List.<Path>of()) {
            String name = file.getFileName().toString();
            try {
                byte[] content = name.endsWith(FileIo.TEMPORARY) ? null : read(file);
                if (content != null) {
                    blobs.put(name, content);
                } else if (!name.endsWith(FileIo.TEMPORARY)) {
                    damaged.accept(file);
                }
            } catch (NoSuchFileException e) {
                // Its replica has erased it since the listing.
            }
        }
        return blobs;
    }

    Map<String, byte[]> open() throws IOException {
        for (Path file : FileIo.list(folder)) {
            if (file.toString().endsWith(FileIo.TEMPORARY)) {
                Files.delete(file);
            }
        }
        // After a crash of the process alone, a name may be there that a power cut would still take away.
        FileIo.syncFolder(folder);
        Map<String, byte[]> intact =
                readAll(folder, file -> LOG.warn("{} is damaged; what it held will come from the peers", file));
        intact.keySet().forEach(name -> inventory.expect(folder.resolve(name)));
        return intact;
    }

    void store(String name, byte[] content) throws IOException {
        Encoder out = new Encoder().raw(FileHeader.BLOB.bytes());
        out.i32(FileHeader.checksum(content, 0, content.length)).raw(content);
        Path temporary = folder.resolve(name + FileIo.TEMPORARY);
        try (FileChannel channel = FileIo.create(temporary)) {
            FileIo.write(channel, out.array(), out.size());
            channel.force(false);
        }
        FileIo.replace(temporary, folder.resolve(name));
        inventory.expect(folder.resolve(name));
        renamed = true;
    }

    void erase(String name) throws IOException {
        inventory.release(folder.resolve(name));
        Files.deleteIfExists(folder.resolve(name));
    }

    void sync() throws IOException {
        if (renamed) {
            FileIo.syncFolder(folder);
            renamed = false;
        }
    }
}
