package io.nxbft.enclave.fuzz;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Writes the fuzzers' first inputs below a folder, for the long run. */
public final class Seeds {
    private Seeds() {}

    public static void main(String[] arguments) throws IOException {
        write(Path.of(arguments[0], "QuoteFuzzer"), QuoteFuzzer.seeds());
        write(Path.of(arguments[0], "NitroFuzzer"), NitroFuzzer.seeds());
        write(Path.of(arguments[0], "ProtocolFuzzer"), ProtocolFuzzer.seeds());
    }

    private static void write(Path folder, List<byte[]> seeds) throws IOException {
        Files.createDirectories(folder);
        for (int i = 0; i < seeds.size(); i++) {
            Files.write(folder.resolve("seed-" + i), seeds.get(i));
        }
    }
}
