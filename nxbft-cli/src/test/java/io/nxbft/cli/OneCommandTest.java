package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.function.Supplier;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A command that is set up alone must be the same as among all the others. */
class OneCommandTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "kv get --help",
                "replica --help",
                "change propose -h",
                "status --version",
                "kv",
                "kv get",
                "kv nothing",
                "nothing",
                "--help"
            })
    void saysAndReturnsTheSame(String line) {
        String[] words = line.split(" ");
        assertThat(transcript(() -> Main.execute(words)))
                .contains("nxbft")
                .isEqualTo(transcript(() -> Main.run(new Main(), words)));
    }

    private static String transcript(Supplier<Integer> command) {
        PrintStream out = System.out;
        PrintStream err = System.err;
        ByteArrayOutputStream printed = new ByteArrayOutputStream();
        System.setOut(new PrintStream(printed, true, StandardCharsets.UTF_8));
        System.setErr(System.out);
        try {
            return command.get() + " " + printed.toString(StandardCharsets.UTF_8);
        } finally {
            System.setOut(out);
            System.setErr(err);
        }
    }
}
