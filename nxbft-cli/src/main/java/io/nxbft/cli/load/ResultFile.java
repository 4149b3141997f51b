package io.nxbft.cli.load;

import io.nxbft.api.ConfigurationException;
import io.nxbft.net.config.Failures;
import io.nxbft.net.config.TextFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;

/** The file that {@code --json} names. */
final class ResultFile {
    private ResultFile() {}

    /** Finds out before a long run whether its result can be written, and leaves nothing behind. */
    static void check(Path file) {
        if (Files.isDirectory(file)) {
            throw new ConfigurationException(file + " is a folder; give --json the name of a file");
        }
        if (!Files.isDirectory(file.toAbsolutePath().resolveSibling("."))) {
            throw new ConfigurationException("the folder for " + file + " does not exist; make it first");
        }
        try {
            Files.delete(Files.createFile(file.resolveSibling(file.getFileName() + "." + UUID.randomUUID() + ".tmp")));
        } catch (IOException e) {
            throw unwritable(file, Failures.reason(e));
        }
    }

    static void write(Path file, String text) {
        TextFiles.replace(file, text);
    }

    private static ConfigurationException unwritable(Path file, String reason) {
        return new ConfigurationException("cannot write " + file + ": " + reason + "; give --json another file");
    }
}
