package io.nxbft.lab;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.nxbft.cli.process.Processes;
import io.nxbft.lab.tools.Programs;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Every driver and the namespaces, for a few seconds each on real processes. It needs root. */
class LabDrill {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "nxbft --clients 8",
                "nxbft --clients 8 --http --keys 100",
                "aeron --clients 8",
                "ratis --clients 2 --in-flight 8 --unordered",
                "jraft --clients 8",
                "etcd --clients 8",
                "etcd --clients 8 --http",
                "echo --clients 8"
            })
    void serves(String options) throws Exception {
        assertThat(run(options).path("throughput").asDouble()).isPositive();
    }

    @Test
    void onlyTheFarMembersClientsPayForItsLinks() throws Exception {
        String links = "minbft --rtt 5 --link 2=300 --in-flight 1 --through ";
        assertThat(run(links + "replica-1").path("p50Ms").asDouble()).isBetween(5.0, 150.0);
        assertThat(run(links + "replica-2").path("p50Ms").asDouble()).isGreaterThan(300);
    }

    @Test
    void aLeaderSendsNoMoreThanItsUplinkCarries() throws Exception {
        // Each request leaves the leader twice.
        assertThat(run("minbft --uplink 10 --in-flight 256").path("throughput").asDouble())
                .isBetween(1.0, 1.1 * 10e6 / 8 / 2 / 256);
    }

    private JsonNode run(String options) throws Exception {
        Path json = folder.resolve("run.json");
        List<String> command = Processes.java(
                List.of("--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED", "-XX:TieredStopAtLevel=1"));
        command.addAll(List.of(
                Lab.class.getName(),
                "run",
                "--warmup=2",
                "--duration=3",
                "--java-option=-XX:TieredStopAtLevel=1",
                "--json=" + json,
                "--system"));
        command.addAll(List.of(options.split(" ")));
        Programs.run(command);
        JsonNode result = new ObjectMapper().readTree(json.toFile());
        assertThat(result.path("errors").asLong()).isZero();
        return result;
    }
}
