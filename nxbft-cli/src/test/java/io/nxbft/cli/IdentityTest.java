package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.nxbft.client.KeyValueClient;
import io.nxbft.client.NxbftClient;
import io.nxbft.server.Replica;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.sim.health.HealthInvariant;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.Proxy;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Folders and processes that an operator starts by mistake. */
class IdentityTest {
    @Test
    void strayFoldersAndProcessesAreNamedAndHarmNobody(@TempDir Path folder) throws IOException {
        try (Embedded federation = new Embedded(folder, "--epoch-bytes", 1, "--snapshot-bytes", 1)) {
            LocalFederation files = federation.files;
            federation.startAll();
            try (NxbftClient client = NxbftClient.connect(files.client())) {
                IntStream.range(0, 30).forEach(i -> new KeyValueClient(client).put("key", new byte[] {'t'}));
            }
            Path receipt = folder.resolve("receipt.pem");
            federation.kv("put", "key", "trial", "--receipt", receipt);
            String trial = status(federation, 0).path("founding").asText();
            federation.stopAll();
            Path kept = Files.move(federation.data(2), folder.resolve("trial"));
            LocalFederation.delete(federation.data(0));
            LocalFederation.delete(federation.data(1));
            federation.startAll();
            federation.kv("put", "key", "real");
            String real = status(federation, 0).path("founding").asText();
            assertThat(real).isNotEqualTo(trial);
            Cli.ok("receipt", "verify", receipt, "--federation", files.federationFile(), "--founding", trial);
            assertThat(Cli.fails(
                            1,
                            "receipt",
                            "verify",
                            receipt,
                            "--federation",
                            files.federationFile(),
                            "--founding",
                            real))
                    .contains(trial, real);

            federation.stop(2);
            Path own = Files.move(federation.data(2), folder.resolve("own"));
            Files.move(kept, federation.data(2));
            federation.startRest();
            assertThatThrownBy(() -> federation.replica(2).stopped().get(1, TimeUnit.MINUTES))
                    .hasMessageContainingAll(trial, real, "move data/ away");
            federation.await(
                    "the others to name it",
                    () -> status(federation, 0)
                            .path("findings")
                            .toString()
                            .contains("replica-2 is from the founding " + trial));
            assertThat(federation.kv("get", "key")).isEqualTo("real");
            assertThat(federation.health())
                    .filteredOn(HealthInvariant.ANSWERS::equals)
                    .hasSize(2);
            federation.stop(2);
            LocalFederation.delete(federation.data(2));
            federation.startAll();

            Path copy = copyOf(files.replica(1), folder.resolve("copy"));
            Files.move(own, copy.resolve("data"));
            assertThatThrownBy(() -> Replica.start(copy))
                    .hasMessageContaining("the data folder is replica-2's, and this replica is replica-1");
            LocalFederation.delete(copy.resolve("data"));
            assertThatThrownBy(() -> Replica.start(files.replica(1)))
                    .hasMessageContaining("in use by a running replica");

            federation.start(3, copy);
            federation.await(
                    "the copy to hear that it is one",
                    () -> status(federation, 3).path("findings").toString().contains("replica-1 is running already"));
            assertThat(federation.replica(1).status().isActive()).isTrue();
            assertThat(status(federation, 1).path("findings").toString()).doesNotContain("second-process");
            assertThat(federation.replica(3).status().epoch())
                    .as("the copy is told nothing")
                    .isZero();
            assertThat(federation.kv("get", "key")).isEqualTo("real");
        }
    }

    // As on another host: the same keys, and other ports.
    private static Path copyOf(Path operator, Path copy) throws IOException {
        Files.createDirectories(copy);
        try (Stream<Path> files = Files.list(operator)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                Files.copy(file, copy.resolve(file.getFileName()), StandardCopyOption.COPY_ATTRIBUTES);
            }
        }
        int port = LocalFederation.freeBasePort(1);
        Files.writeString(copy.resolve(ReplicaConfig.FILE), """
            format = 1
            name = "replica-1"
            [listen]
            peers = "127.0.0.1:%d"
            clients = "127.0.0.1:%d"
            http = "127.0.0.1:%d"
            monitor = "127.0.0.1:%d"
            """.formatted(port, port + 1, port + 2, port + 3));
        return copy;
    }

    private static JsonNode status(Embedded federation, int index) {
        Path operator = index < 3
                ? federation.files.replica(index)
                : federation.files.folder().resolve("copy");
        try (InputStream in = URI.create(
                        "http://" + ReplicaConfig.read(operator).listen().monitor() + "/status")
                .toURL()
                .openConnection(Proxy.NO_PROXY)
                .getInputStream()) {
            return new ObjectMapper().readTree(in);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
