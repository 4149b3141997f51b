package io.nxbft.server.backup;

import io.nxbft.api.ConfigurationException;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.server.disk.DataFolder;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/**
 * A folder that is filled aside, and takes its place only when it is whole. The place may be an empty folder, such as a
 * mount point, which cannot be renamed over.
 */
final class StagedFolder {
    private static final String PARTIAL = ".partial";
    // What a new file system has, and what a start that failed leaves.
    private static final Set<String> HARMLESS = Set.of("lost+found", "lock", PARTIAL);

    private final Path target;
    private final boolean inside;

    StagedFolder(Path place) throws IOException {
        target = place.toAbsolutePath().normalize();
        inside = Files.exists(target);
        requireEmpty(place);
    }

    static void requireEmpty(Path place) throws IOException {
        if (Files.exists(place) && !(Files.isDirectory(place) && isEmpty(place))) {
            throw new ConfigurationException(
                    place + " exists already and is not empty, and nothing is ever overwritten; move it away first");
        }
    }

    Path path() {
        return inside ? target.resolve(PARTIAL) : target.resolveSibling(target.getFileName() + PARTIAL);
    }

    void publish() throws IOException {
        if (!inside) {
            Files.move(path(), target);
            sync(Objects.requireNonNull(target.getParent()));
            return;
        }
        // The records come last, since without them nothing takes the folder for data.
        List<Path> entries = list(path()).stream()
                .sorted(Comparator.comparing(entry -> entry.endsWith(DataFolder.STATE)))
                .toList();
        for (Path entry : entries) {
            if (!entry.endsWith("lock")) {
                Files.deleteIfExists(target.resolve(entry.getFileName()));
                Files.move(entry, target.resolve(entry.getFileName()));
                sync(target);
            }
        }
        LocalFederation.delete(path());
    }

    private static boolean isEmpty(Path folder) throws IOException {
        for (Path entry : list(folder)) {
            if (!HARMLESS.contains(entry.getFileName().toString())
                    && !(Files.isDirectory(entry) && list(entry).isEmpty())) {
                return false;
            }
        }
        return true;
    }

    private static List<Path> list(Path folder) throws IOException {
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.toList();
        }
    }

    private static void sync(Path folder) throws IOException {
        try (FileChannel channel = FileChannel.open(folder)) {
            channel.force(true);
        }
    }
}
