package io.nxbft.lab;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.nxbft.cli.Main;
import io.nxbft.lab.cost.Costs;
import io.nxbft.lab.paper.Estimate;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LabTest {
    private static final String COSTS = """
            format = 1
            preset = "QUICK"
            [picoseconds]
            """
            + Costs.NAMES.stream()
                    .map(name -> name + (name.endsWith("Byte") ? " = 20000\n" : " = 100000000\n"))
                    .collect(Collectors.joining());

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"minbft", "damysus"})
    void aBaselineServesOnRealProcessesWithADelay(String system) throws IOException {
        Path json = folder.resolve("run.json");

        assertThat(lab(
                        "run",
                        "--system",
                        system,
                        "--rtt",
                        20,
                        "--in-flight",
                        50,
                        "--warmup",
                        0,
                        "--duration",
                        2,
                        "--java-option=-XX:TieredStopAtLevel=1",
                        "--json",
                        json))
                .isZero();

        JsonNode result = new ObjectMapper().readTree(json.toFile());
        assertThat(result.path("errors").asLong()).isZero();
        assertThat(result.path("p50Ms").asDouble()).isGreaterThan(18);
    }

    @Test
    void aStudyThatWasCutOffGoesOnAndGivesTheSameResults() throws IOException {
        Files.writeString(folder.resolve("costs.toml"), COSTS);
        Object[] command = {"paper", "clients", "--simulated-only", "--members", 3, "--out", folder};
        assertThat(lab(command)).isZero();
        String whole = Files.readString(folder.resolve("summary.csv"));
        Path results = folder.resolve("results.csv");

        Files.write(
                results,
                Files.readAllLines(results).stream()
                        .filter(line -> !line.contains("damysus"))
                        .toList());
        assertThat(lab(command)).isZero();

        assertThat(folder.resolve("summary.csv")).hasContent(whole);
        assertThat(whole).contains("clients,simulated,damysus,3,0,0,bft,peak");
        assertThat(folder.resolve("report.html"))
                .content()
                .contains("<svg", "(simulated)")
                .doesNotContain("src=", "href=");
        assertThat(lab("paper", "--preset", "full", "--out", folder)).isEqualTo(2);
    }

    @Test
    void anIntervalFollowsStudent() {
        assertThat(Estimate.of(List.of(9.0, 10.0, 11.0))).hasToString("10 ± 2.48");
    }

    @Test
    void otherLibrariesTakeNoDelay() {
        assertThat(lab("run", "--system", "aeron", "--rtt", 5)).isEqualTo(2);
    }

    @Test
    void otherLibrariesMayHaveOneServer() {
        PrintStream real = System.err;
        ByteArrayOutputStream said = new ByteArrayOutputStream();
        System.setErr(new PrintStream(said, true, StandardCharsets.UTF_8));
        try {
            assertThat(lab("run", "--system", "etcd", "--replicas", 0)).isEqualTo(2);
        } finally {
            System.setErr(real);
        }
        assertThat(said.toString(StandardCharsets.UTF_8)).contains("from 1 to 64");
    }

    private static int lab(Object... arguments) {
        return Main.run(new Lab(), Stream.of(arguments).map(String::valueOf).toArray(String[]::new));
    }
}
