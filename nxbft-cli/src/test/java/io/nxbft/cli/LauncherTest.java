package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The launcher of an unpacked distribution, on a real JVM that prints its flags and finds no program. */
class LauncherTest {
    @TempDir
    Path home;

    @ParameterizedTest
    @ValueSource(strings = {"JAVA_OPTS", "JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS"})
    void theUsersCollectorAndHeapHoldWhereverTheyAreSet(String variable) throws Exception {
        launch(variable, "-XX:+UseSerialGC -Xmx96m -XX:+PrintCommandLineFlags");
        assertThat(Files.readString(home.resolve("out")) + Files.readString(home.resolve("err")))
                .contains("-XX:MaxHeapSize=100663296", "Could not find or load main class")
                .doesNotContain("UseParallelGC");
    }

    @Test
    void theJvmsWarningsStayOffStandardOutput() throws Exception {
        launch("JAVA_OPTS", "-Xmx16m -Xmn32m");
        assertThat(home.resolve("out")).isEmptyFile();
        assertThat(home.resolve("err")).content().contains("[warning]");
    }

    private void launch(String variable, String options) throws Exception {
        Path script = Files.copy(
                Path.of("../bin/nxbft"),
                Files.createDirectory(home.resolve("bin")).resolve("nxbft"));
        ProcessBuilder launch = new ProcessBuilder("bash", script.toString(), "replica")
                .redirectOutput(home.resolve("out").toFile())
                .redirectError(home.resolve("err").toFile());
        launch.environment().keySet().removeIf(name -> name.matches("_?(JDK_)?JAVA_(TOOL_)?OPT(ION)?S"));
        launch.environment().put(variable, options);
        launch.start().waitFor();
    }
}
