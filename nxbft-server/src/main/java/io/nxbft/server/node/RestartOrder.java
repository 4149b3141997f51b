package io.nxbft.server.node;

import io.nxbft.core.host.Event;
import io.nxbft.net.config.Section;
import io.nxbft.net.config.TextFiles;
import io.nxbft.server.config.OperatorFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An operator's order to restart without some members. It passes as a file, so only who owns the folder can give it. */
public final class RestartOrder {
    private static final int VERSION = 1;

    private RestartOrder() {}

    public static Path file(OperatorFolder folder) {
        return folder.data().resolve("restart-order.toml");
    }

    public static void leave(OperatorFolder folder, List<String> absent) {
        TextFiles.replace(file(folder), "format = " + VERSION + "\nwithout = " + Section.quote(absent) + "\n");
    }

    /** Takes the order, if there is one. It counts once. */
    static @Nullable Event take(OperatorFolder folder) throws IOException {
        Path file = file(folder);
        if (!Files.exists(file)) {
            return null;
        }
        try {
            return new Event.RestartOrdered(
                    Section.read(file, VERSION, "without").values("without", name -> name));
        } finally {
            Files.deleteIfExists(file);
        }
    }
}
