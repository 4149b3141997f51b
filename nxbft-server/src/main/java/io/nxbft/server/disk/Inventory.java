package io.nxbft.server.disk;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The files that a running replica relies on. One that goes missing would otherwise show only at the next start. */
final class Inventory {
    private final Set<Path> expected = ConcurrentHashMap.newKeySet();

    void expect(Path file) {
        expected.add(file);
    }

    /** Call this before deleting a file. */
    void release(Path file) {
        expected.remove(file);
    }

    void check() throws IOException {
        for (Path file : expected) {
            if (!Files.exists(file) && expected.contains(file)) {
                throw gone(file);
            }
        }
    }

    static IOException gone(Path file) {
        return new IOException(
                file + " was deleted, replaced or cut short while the replica ran; find what did that and stop it."
                        + " Nothing in the data folder is a log of text, and the replica deletes what it no longer needs");
    }
}
