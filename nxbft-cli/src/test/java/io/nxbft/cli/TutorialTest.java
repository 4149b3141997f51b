package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.server.Replica;
import io.nxbft.server.config.LocalFederation;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.spi.ToolProvider;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Compiles the Java of the tutorial, and runs it in each of the ways that the tutorial does. */
class TutorialTest {
    @TempDir
    static Path folder;

    static Path jar;

    @BeforeAll
    static void build() throws IOException {
        Path classes = Files.createDirectories(folder.resolve("classes/META-INF/services"))
                .getParent()
                .getParent();
        Files.writeString(classes.resolve("META-INF/services/io.nxbft.api.Service"), "seats.Seats\n");
        List<String> javac = new ArrayList<>(
                List.of("-proc:none", "-d", classes.toString(), "-cp", System.getProperty("java.class.path")));
        Matcher block = Pattern.compile("```java\n(.*?class (\\w+).*?)```", Pattern.DOTALL)
                .matcher(Files.readString(Path.of("../docs/tutorial.md")));
        while (block.find()) {
            javac.add(Files.writeString(folder.resolve(block.group(2) + ".java"), block.group(1))
                    .toString());
        }
        jar = folder.resolve("seats-1.jar");
        assertThat(ToolProvider.findFirst("javac")
                        .orElseThrow()
                        .run(System.out, System.err, javac.toArray(String[]::new)))
                .isZero();
        assertThat(ToolProvider.findFirst("jar")
                        .orElseThrow()
                        .run(System.out, System.err, "cf", jar.toString(), "-C", classes.toString(), "."))
                .isZero();
    }

    @Test
    void itsTestPrintsWhatItShould() throws Exception {
        PrintStream real = System.out;
        ByteArrayOutputStream printed = new ByteArrayOutputStream();
        System.setOut(new PrintStream(printed));
        try (URLClassLoader loader = new URLClassLoader(new URL[] {jar.toUri().toURL()})) {
            loader.loadClass("seats.TrySeats").getMethod("main", String[].class).invoke(null, (Object) new String[0]);
        } finally {
            System.setOut(real);
        }

        assertThat(printed.toString())
                .contains("bought: Seat[number=12, holder=replica-0/desk, sold=true]", "refused: seat 12 is taken")
                .contains(
                        "event: Seat[number=13, holder=null",
                        "read: Seat[number=13, holder=null",
                        "the simulator found nothing");
    }

    @Test
    void theStockServerLoadsItsJar() {
        LocalFederation federation = new LocalFederation(folder.resolve("federation"));
        Cli.ok(
                "init",
                "--local",
                3,
                "--dir",
                federation.folder(),
                "--application",
                "seats:1",
                "--base-port",
                LocalFederation.freeBasePort(3));
        assertThatThrownBy(() -> Replica.start(federation.replica(0)))
                .hasMessageContaining("runs the application 'seats'")
                .hasMessageContaining("set 'jar'");
        IntStream.range(0, 3).forEach(i -> federation.configure(i, "[application]\njar = '../../seats-1.jar'"));
        List<Replica> replicas = IntStream.range(0, 3)
                .mapToObj(federation::replica)
                .map(Replica::start)
                .toList();
        try {
            Path receipt = folder.resolve("seat-12.pem");

            assertThat(Cli.ok(
                            "execute",
                            "{\"Buy\": {\"number\": 12}}",
                            "--client",
                            federation.client(),
                            "--receipt",
                            receipt,
                            "--timeout",
                            60))
                    .isEqualTo(
                            "{\"number\":12,\"holder\":{\"operator\":\"replica-0\",\"name\":\"client\"},\"sold\":true}\n");
            assertThat(Cli.ok(
                            "events",
                            "changes",
                            "--from",
                            1,
                            "--count",
                            1,
                            "--client",
                            federation.client(),
                            "--timeout",
                            60))
                    .startsWith("{\"sequence\":1,\"position\":1,")
                    .contains("\"sold\":true");
            assertThat(Cli.ok("receipt", "verify", receipt, "--federation", federation.federationFile()))
                    .contains("{\"Buy\"");
        } finally {
            replicas.forEach(Replica::close);
        }
    }
}
