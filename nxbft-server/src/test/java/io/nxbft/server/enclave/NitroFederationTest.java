package io.nxbft.server.enclave;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.client.KeyValueClient;
import io.nxbft.client.NxbftClient;
import io.nxbft.enclave.fixtures.StandInNitro;
import io.nxbft.enclave.fixtures.TestModule;
import io.nxbft.enclave.nitro.NitroDocument;
import io.nxbft.enclave.nitro.NitroMain;
import io.nxbft.internal.federation.Application;
import io.nxbft.internal.federation.Limits;
import io.nxbft.net.config.Section;
import io.nxbft.server.Replica;
import io.nxbft.server.config.LocalFederation;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Three replicas, each with its enclave behind the relay, on a stand-in device and Unix sockets. */
class NitroFederationTest {
    private static final Duration PATIENCE = Duration.ofMinutes(2);
    private static final List<String> ENCLAVE =
            JavaLauncher.launch(NitroMain.class).command();

    private final Deque<AutoCloseable> open = new ConcurrentLinkedDeque<>();
    private final Replica[] replicas = new Replica[3];

    @TempDir
    Path folder;

    private LocalFederation federation;

    @AfterEach
    void closeAll() throws Exception {
        for (AutoCloseable resource : open) {
            resource.close();
        }
    }

    @Test
    void itSetsUpAndOutlivesItsEnclaves() throws Exception {
        federation = new LocalFederation(folder.resolve("federation"));
        federation.create(
                3, LocalFederation.freeBasePort(3), new Application("kv", "1"), TestModule.policy(), Limits.DEFAULT);
        assertThatThrownBy(() -> start(0)).hasMessageContaining("admits no software enclave");
        StandInNitro nitro = new StandInNitro(folder, new TestModule(Instant.now()));
        open.push(nitro);
        for (int i = 0; i < 3; i++) {
            federation.configure(i, "[enclave]\ncommand = " + Section.quote(nitro.boot("enclave-" + i, ENCLAVE)));
        }
        IntStream.range(0, 3).parallel().forEach(this::start);
        NxbftClient client =
                NxbftClient.builder(federation.client()).timeout(PATIENCE).connect();
        open.push(client);
        KeyValueClient store = new KeyValueClient(client);
        assertThat(store.add("count", 1)).isEqualTo(1);
        assertThat(replicas[2].awaitActive(PATIENCE)).isTrue();

        // It has no seal to open, so a peer's enclave hands it the seed.
        nitro.terminate("enclave-2");
        assertThatThrownBy(() -> replicas[2].stopped().get(PATIENCE.toSeconds(), TimeUnit.SECONDS))
                .hasMessageContaining("the enclave process ended");
        replicas[2].close();
        nitro.boot("enclave-2", ENCLAVE);
        start(2);
        assertThat(replicas[2].awaitActive(PATIENCE)).isTrue();
        assertThat(store.add("count", 1)).isEqualTo(2);

        // No enclave is left that knows the seed.
        Stream.of(replicas).forEach(Replica::close);
        IntStream.range(0, 3).parallel().forEach(this::start);
        assertThat(store.add("count", 1)).isEqualTo(3);

        Path document = federation.replica(2).resolve("data").resolve(Enclaves.DOCUMENT_FILE);
        assertThat(TestModule.policy().measurements())
                .containsExactly(
                        NitroDocument.parse(Files.readAllBytes(document)).measurement());
    }

    private void start(int member) {
        replicas[member] = Replica.start(federation.replica(member));
        open.push(replicas[member]);
    }
}
