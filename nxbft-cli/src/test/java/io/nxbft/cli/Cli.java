package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Runs a command in this process, as the launcher would. */
record Cli(int status, String out, String err) {
    static Cli run(Object... arguments) {
        PrintStream realOut = System.out;
        PrintStream realErr = System.err;
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        ByteArrayOutputStream err = new ByteArrayOutputStream();
        System.setOut(new PrintStream(out, true, StandardCharsets.UTF_8));
        System.setErr(new PrintStream(err, true, StandardCharsets.UTF_8));
        try {
            int status = Main.run(
                    new Main(), Stream.of(arguments).map(String::valueOf).toArray(String[]::new));
            return new Cli(status, out.toString(StandardCharsets.UTF_8), err.toString(StandardCharsets.UTF_8));
        } finally {
            System.setOut(realOut);
            System.setErr(realErr);
        }
    }

    /** The output of a command that must succeed. */
    static String ok(Object... arguments) {
        Cli result = run(arguments);
        assertThat(result.status).as("%s: %s", List.of(arguments), result.err).isZero();
        return result.out;
    }

    /** The message of a command that must end with this status. */
    static String fails(int status, Object... arguments) {
        Cli result = run(arguments);
        assertThat(result.status).as("%s: %s", List.of(arguments), result).isEqualTo(status);
        assertThat(result.err).doesNotContain("\tat ");
        return result.err;
    }

    /** Proposes a change through the first operator, and has the others approve it. */
    static void change(List<Path> operators, Object... subject) {
        String said = ok(Stream.concat(Stream.of("change", "propose", "--dir", operators.get(0)), Stream.of(subject))
                .toArray());
        String id = said.substring(0, 32);
        for (Path operator : operators.subList(1, operators.size())) {
            said = ok("change", "approve", "--dir", operator, id);
        }
        assertThat(said).contains("It has taken effect");
    }

    /** Skips the test where curl is not installed. */
    static void assumeCurl() {
        assumeTrue(
                Stream.of(System.getenv("PATH").split(File.pathSeparator))
                        .anyMatch(folder -> Files.isExecutable(Path.of(folder, "curl"))),
                "curl is not installed");
    }
}
