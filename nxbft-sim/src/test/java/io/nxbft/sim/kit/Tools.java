package io.nxbft.sim.kit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.nxbft.internal.federation.Member;
import io.nxbft.net.config.FederationFile;
import io.nxbft.server.config.ReplicaConfig;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** What the tests on real sockets share: waiting, and programs from outside. */
final class Tools {
    record Output(int status, String text) {}

    private Tools() {}

    static void await(String what, Callable<Boolean> condition) throws Exception {
        long until = System.nanoTime() + TimeUnit.MINUTES.toNanos(2);
        while (!condition.call()) {
            assertThat(System.nanoTime() - until).as("waiting for " + what).isNegative();
            Thread.sleep(10);
        }
    }

    static Output run(byte[] input, List<String> command) throws IOException, InterruptedException {
        assumeTrue(
                Stream.of(System.getenv("PATH").split(File.pathSeparator))
                        .anyMatch(folder -> Files.isExecutable(Path.of(folder, command.get(0)))),
                command.get(0) + " is not installed");
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        try (OutputStream out = process.getOutputStream()) {
            out.write(input);
        }
        String text = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        return new Output(process.waitFor(), text);
    }

    static Member member(TestFederation federation, int replica) {
        return FederationFile.read(federation.folder().resolve(FederationFile.NAME))
                .members()
                .get(replica);
    }

    static String monitor(TestFederation federation, int replica) {
        return "http://"
                + ReplicaConfig.read(federation.folder().resolve("replica-" + replica))
                        .listen()
                        .monitor();
    }

    static String get(String url) throws IOException, InterruptedException {
        return run(new byte[0], List.of("curl", "-sS", "--noproxy", "*", "-w", "%{http_code}", url))
                .text();
    }

    static double answeredBy(TestFederation federation, int replica) throws Exception {
        return get(monitor(federation, replica) + "/metrics")
                .lines()
                .filter(line -> line.startsWith("nxbft_commands_answered_total"))
                .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                .sum();
    }

    static byte[] bytes(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }
}
