package io.nxbft.cli.load;

import io.nxbft.api.ConfigurationException;
import io.nxbft.net.config.Failures;
import io.nxbft.net.config.TextFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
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
        if (leadsElsewhere(file)) {
            if (!Files.isWritable(file)) {
                throw unwritable(file, "it is read-only, or a link to nothing");
            }
            return;
        }
        try {
            Files.delete(Files.createFile(file.resolveSibling(file.getFileName() + "." + UUID.randomUUID() + ".tmp")));
        } catch (IOException e) {
            throw unwritable(file, Failures.reason(e));
        }
    }

    static void write(Path file, String text) {
        if (!leadsElsewhere(file)) {
            TextFiles.replace(file, text);
            return;
        }
        try {
            Files.writeString(file, text, StandardOpenOption.WRITE, StandardOpenOption.TRUNCATE_EXISTING);
        } catch (IOException e) {
            throw unwritable(file, Failures.reason(e));
        }
    }

    /** A link, a pipe or a device, such as /dev/stdout, must be written to and never replaced. */
    private static boolean leadsElsewhere(Path file) {
        return Files.isSymbolicLink(file) || (Files.exists(file) && !Files.isRegularFile(file));
    }

    private static ConfigurationException unwritable(Path file, String reason) {
        return new ConfigurationException("cannot write " + file + ": " + reason + "; give --json another file");
    }
}
