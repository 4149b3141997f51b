package io.nxbft.server.oversight;

import io.nxbft.net.config.Section;
import io.nxbft.net.config.TextFiles;
import io.nxbft.server.config.OperatorFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * An operator's wish that a command fail. It passes as a file, so only who owns the folder can give it. While it stands,
 * the replica does not run that command, and signs for an order to fail it.
 *
 * @param through the same principal's commands up to this position are to fail as well
 */
public record FailRequest(long position, long through) {
    private static final int VERSION = 1;

    public void leave(OperatorFolder folder) {
        TextFiles.replace(
                file(folder), "format = " + VERSION + "\nposition = " + position + "\nthrough = " + through + "\n");
    }

    /** Returns whether there was one. */
    public static boolean withdraw(OperatorFolder folder) throws IOException {
        return Files.deleteIfExists(file(folder));
    }

    static @Nullable FailRequest read(OperatorFolder folder) {
        if (!Files.exists(file(folder))) {
            return null;
        }
        Section root = Section.read(file(folder), VERSION, "position", "through");
        long position = root.number("position", 0, 1, Long.MAX_VALUE);
        return new FailRequest(position, root.number("through", position, position, Long.MAX_VALUE));
    }

    private static Path file(OperatorFolder folder) {
        return folder.data().resolve("fail-request.toml");
    }
}
