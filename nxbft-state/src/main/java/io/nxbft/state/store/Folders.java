package io.nxbft.state.store;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** Folders that appear and disappear whole. */
public final class Folders {
    private Folders() {}

    public static void delete(Path path) throws IOException {
        if (Files.isDirectory(path)) {
            for (Path child : list(path)) {
                delete(child);
            }
        }
        Files.deleteIfExists(path);
    }

    /** Gives a folder whose files are synced its final name, durably. */
    static void publish(Path ready, Path target) throws IOException {
        sync(ready);
        delete(target);
        Files.move(ready, target, StandardCopyOption.ATOMIC_MOVE);
        sync(Objects.requireNonNull(target.toAbsolutePath().getParent()));
    }

    static void sync(Path path) throws IOException {
        boolean folder = Files.isDirectory(path);
        // Windows cannot open a folder, and needs no sync of it.
        if (!folder || !System.getProperty("os.name").startsWith("Windows")) {
            try (FileChannel channel =
                    FileChannel.open(path, folder ? StandardOpenOption.READ : StandardOpenOption.WRITE)) {
                channel.force(true);
            }
        }
    }

    static List<Path> list(Path folder) throws IOException {
        try (Stream<Path> children = Files.list(folder)) {
            return children.toList();
        } catch (NoSuchFileException e) {
            return List.of();
        }
    }
}
