package io.nxbft.lab;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.cli.process.Processes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InterruptDrill {
    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({"nxbft,replica-0", "nxbft,client-1", "echo,replica-0"})
    void aRunThatIsEndedWhileItWritesFoldersLeavesNone(String system, String written) throws Exception {
        Path temporary = Files.createDirectory(folder.resolve("tmp"));
        Path log = folder.resolve("log");
        List<String> command = Processes.java(List.of("-XX:TieredStopAtLevel=1", "-Djava.io.tmpdir=" + temporary));
        command.addAll(List.of(Lab.class.getName(), "run", "--system", system, "--clients", "8"));
        command.addAll(List.of("--warmup", "0", "--duration", "1", "--java-option=-XX:TieredStopAtLevel=1"));
        Process run = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            while (run.isAlive() && !holds(temporary, written)) {
                Thread.sleep(5);
            }
            assertThat(run.isAlive()).as(Files.readString(log)).isTrue();
        } finally {
            run.destroy();
            run.waitFor();
        }

        assertThat(log).content().doesNotContain("\tat ");
        assertThat(temporary).isEmptyDirectory();
    }

    private static boolean holds(Path temporary, String name) throws IOException {
        try (Stream<Path> federations = Files.list(temporary)) {
            return federations.anyMatch(federation -> Files.exists(federation.resolve(name)));
        }
    }
}
