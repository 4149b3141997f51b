package io.nxbft.server.config;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** How many connections this process can afford, so that clients cannot take the descriptors that the log needs. */
public final class FileDescriptors {
    private static final int LEAST_CONNECTIONS = 1024;
    private static final int MOST_CONNECTIONS = 16_384;

    // For files, peers, and strangers who wait for a handshake.
    private static final int SPARE = 4096;

    private FileDescriptors() {}

    /** The most client connections on both ports together. */
    public static long forClients() {
        return Math.max(2L * LEAST_CONNECTIONS, allowed() - SPARE);
    }

    /** The default for each port. Both are seldom full together, so each may have three quarters. */
    static int connectionsPerPort() {
        return allowed() == Long.MAX_VALUE ? LEAST_CONNECTIONS : (int) Math.min(MOST_CONNECTIONS, forClients() / 4 * 3);
    }

    private static long allowed() {
        try (Stream<String> limits = Files.lines(Path.of("/proc/self/limits"))) {
            return limits.filter(line -> line.startsWith("Max open files"))
                    .mapToLong(line -> Long.parseLong(line.split(" +", -1)[3]))
                    .findFirst()
                    .orElse(Long.MAX_VALUE);
        } catch (IOException | NumberFormatException e) {
            // The system does not say.
            return Long.MAX_VALUE;
        }
    }
}
