package io.nxbft.state.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.rocksdb.NativeLibraryLoader;
import org.rocksdb.RocksDB;

/** Loads RocksDB's native code, once in a process. */
public final class RocksLibrary {
    private static boolean tried;
    private static @Nullable String failure;

    private RocksLibrary() {}

    /** Why RocksDB cannot be used here, with the remedy; or null if it is loaded. */
    public static synchronized @Nullable String failure() {
        if (!tried) {
            tried = true;
            failure = Boolean.parseBoolean(System.getProperty("nxbft.native", "true"))
                    ? load()
                    : "-Dnxbft.native=false turns RocksDB off";
        }
        return failure;
    }

    static void require() throws IOException {
        String cause = failure();
        if (cause != null) {
            throw new IOException("this state is stored on RocksDB, but " + cause);
        }
    }

    // Left to itself, the library leaves a copy in the temporary folder each time that a process is killed.
    private static @Nullable String load() {
        try {
            Path folder = Files.createTempDirectory("nxbft-rocksdb");
            try {
                NativeLibraryLoader.getInstance().loadLibrary(folder.toString());
                RocksDB.loadLibrary();
            } finally {
                Folders.list(folder).forEach(file -> file.toFile().delete());
                folder.toFile().delete();
            }
            return null;
        } catch (IOException | RuntimeException | LinkageError e) {
            return "RocksDB does not load on " + System.getProperty("os.name") + " " + System.getProperty("os.arch")
                    + " (" + e.getMessage()
                    + "); put this platform's org.rocksdb:rocksdbjni jar on the class path, and let java.io.tmpdir allow programs to run";
        }
    }
}
