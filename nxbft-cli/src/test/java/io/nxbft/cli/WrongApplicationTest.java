package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.nxbft.api.NotExecutedException;
import io.nxbft.client.NxbftClient;
import io.nxbft.client.internal.session.Engine;
import io.nxbft.client.internal.session.Options;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.net.config.Credentials;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.sim.health.HealthInvariant;
import io.nxbft.sim.kit.TestFederation;
import java.io.IOException;
import java.io.InputStream;
import java.net.Proxy;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** One federation lives through all that its application does wrong. The last tests leave it damaged. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class WrongApplicationTest {
    private static final String BY_ORDER = "the operators have ordered this command to fail";

    static TestFederation federation;
    static NxbftClient client;

    @BeforeAll
    static void start() {
        federation = TestFederation.start(
                3, new Mischief(), "[application]", "patience_ms = 1000", "[follow]", "principals = [\"*\"]");
        client = NxbftClient.builder(federation.folder().resolve("client"))
                .timeout(Duration.ofMinutes(2))
                .connect();
    }

    @AfterAll
    static void stop() {
        client.close();
        federation.close();
        Mischief.RELEASE.countDown();
    }

    // First, so that there is no snapshot to go back to.
    @Test
    @Order(1)
    void anOrderFailsACommandThatNobodyCanRunAndLosesNothingElse() throws Exception {
        long before = count();
        long position = executed() + 1;
        CompletableFuture<byte[]> poison = client.submit(bytes("allocate"));
        awaitStuck(position, 0, 1, 2);

        assertThat(HealthInvariant.checkAll(federation.folder())).containsOnly("application");
        assertThat(federation.status(0).detail())
                .contains("OutOfMemoryError", "replica-0/client", "position " + position);
        assertThat(Cli.fails(1, "fail", "--dir", operator(0), "--position", position + 1))
                .contains("does not say that it is stuck");
        assertThat(Cli.ok("fail", "--dir", operator(0), "--position", position))
                .contains("Approved by replica-0; 2 are needed");
        assertThat(status(1).at("/execution/failOrders")).isEmpty();
        assertThat(Cli.ok("fail", "--dir", operator(1), "--position", position)).contains("replica-0, replica-1");

        assertThatThrownBy(poison::join).hasMessageContaining(BY_ORDER);
        assertThat(count()).isEqualTo(before + 1);
        awaitCount(before + 1);
    }

    @Test
    @Order(2)
    void theOrderHoldsOnReplayAndOnAMemberThatLostItsDiskAndShowsInTheAudit() throws Exception {
        long count = count();
        federation.wipe(2);
        federation.restart(2);
        federation.awaitActive();
        federation.kill(1);

        assertThat(Cli.ok("audit", operator(1)))
                .contains(
                        "the operators of replica-0, replica-1 ordered the command of replica-0/client at position 2 to fail");

        federation.restart(1);
        awaitCount(count);
    }

    @Test
    @Order(3)
    void whatHarmsOnlyOneCallHarmsNothingElse() throws Exception {
        assertThatThrownBy(() -> run("throw")).hasMessage("the application threw java.lang.IllegalStateException");
        run("interrupt");
        run("nested " + "[".repeat(1 << 20));
        run("check nested " + "[".repeat(1 << 20));
        CompletableFuture<byte[]> refused = client.submit(bytes("check link"));
        CompletableFuture<byte[]> beside = client.submit(bytes("check interrupt"));
        assertThatThrownBy(refused::join)
                .hasCauseInstanceOf(NotExecutedException.class)
                .hasMessageContaining("NoClassDefFoundError");
        beside.join();
        CompletableFuture<byte[]> hanging = client.submit(bytes("check hang"));
        CompletableFuture<byte[]> behind = client.submit(bytes("count"));
        assertThatThrownBy(hanging::join).hasMessageContaining("check of the command took too long");
        behind.join();
        assertThatThrownBy(() -> client.readStale(bytes("allocate")).join())
                .hasMessageEndingWith("the application threw java.lang.OutOfMemoryError");

        awaitCount(count());
        assertThat(get(0, "/metrics"))
                .contains("nxbft_application_failures_total{call=\"execute\"} 2.0", "app_hoard 0.0");
    }

    @Test
    @Order(4)
    void manyLargeStaleReadsWaitForTheirTurn() throws Exception {
        List<CompletableFuture<Integer>> sizes = IntStream.range(0, 100)
                .mapToObj(i -> client.readStale(bytes("large")).thenApply(answer -> answer.value().length))
                .toList();

        assertThat(sizes.stream().map(CompletableFuture::join)).containsOnly(1 << 20);
    }

    @Test
    @Order(5)
    void aMemberThatDidRunTheCommandTakesItBackWithItsJournal() throws Exception {
        passASnapshot();
        long before = count();
        long position = executed() + 1;
        CompletableFuture<byte[]> poison = client.submit(bytes("hang unless replica-2"));
        awaitStuck(position, 0, 1);
        await(() -> federation.status(2).executed() >= position);

        assertThat(HealthInvariant.check(operator(0))).isEqualTo("application");
        assertThat(Cli.fails(1, "fail", "--dir", operator(0), "--position", position))
                .contains("replica-2 ran the command");
        Cli.ok("fail", "--dir", operator(0), "--position", position, "--yes");
        Cli.ok("fail", "--dir", operator(1), "--position", position, "--yes");

        poison.exceptionally(failure -> null).join();
        awaitCount(before);
        try (Engine engine = new Engine(Credentials.in(federation.folder().resolve("client")), Options.DEFAULT)) {
            byte[] page = engine.call(
                            "replica-2",
                            ClientMessage.Call.Kind.FOLLOW,
                            new Encoder().i64(position).toBytes())
                    .join()
                    .contentOrThrow();
            assertThat(new String(page, StandardCharsets.ISO_8859_1)).contains(BY_ORDER);
        }
    }

    @Test
    @Order(6)
    void oneDivergedMemberStopsServingAndTheOthersNameIt() throws Exception {
        long position = executed() + 1;
        run("differ on replica-1");

        await(() -> federation.status(1).detail().contains("has diverged"));

        assertThat(federation.status(1).detail()).contains("replica-0 at position " + position, "replica-0/client");
        await(() -> status(0).at("/execution/resultsDiffer/0/member").asText().equals("replica-1"));
        assertThat(HealthInvariant.checkAll(federation.folder()))
                .containsExactly(HealthInvariant.ANSWERS, "application", HealthInvariant.ANSWERS);
    }

    @Test
    @Order(7)
    void threeDifferentResultsShowOnEveryMember() throws Exception {
        run("differ");

        for (int replica = 0; replica < 3; replica++) {
            int member = replica;
            await(() -> get(member, "/metrics").contains("nxbft_results_differ 2.0"));
        }
    }

    @Test
    @Order(8)
    void aSnapshotThatCannotBeWrittenIsNamedAndEndsNoReplica() throws Exception {
        run("unwritable");

        await(() -> {
            client.submit(bytes("pad" + "x".repeat(300_000)));
            return status(0)
                    .path("findings")
                    .toString()
                    .contains("NoClassDefFoundError in the snapshot after position");
        });

        assertThat(federation.status(0).state()).isNotEqualTo("failed");
    }

    private static void passASnapshot() throws Exception {
        await(() -> {
            run("pad" + "x".repeat(600_000));
            return get(2, "/metrics").matches("(?s).*snapshot_certified\"} [1-9].*");
        });
    }

    private static void awaitStuck(long position, int... replicas) throws Exception {
        for (int replica : replicas) {
            await(() -> status(replica).at("/execution/stuck/position").asLong() == position
                    && !federation.status(replica).isActive());
        }
    }

    // The application's own metric shows each replica's state.
    private static void awaitCount(long count) throws Exception {
        for (int replica = 0; replica < 3; replica++) {
            int member = replica;
            await(() -> get(member, "/metrics").contains("app_commands_total{kind=\"any\"} " + count + ".0")
                    && federation.status(member).isActive());
        }
    }

    private static long count() {
        return Long.parseLong(run("count"));
    }

    private static long executed() {
        federation.awaitAgreement();
        return federation.status(0).executed();
    }

    private static String run(String command) {
        return new String(client.execute(bytes(command)), StandardCharsets.UTF_8);
    }

    private static byte[] bytes(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }

    private static Path operator(int replica) {
        return federation.folder().resolve("replica-" + replica);
    }

    private static JsonNode status(int replica) throws IOException {
        return new ObjectMapper().readTree(get(replica, "/status"));
    }

    private static String get(int replica, String path) throws IOException {
        URI uri = URI.create(
                "http://" + ReplicaConfig.read(operator(replica)).listen().monitor() + path);
        try (InputStream in = uri.toURL().openConnection(Proxy.NO_PROXY).getInputStream()) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8);
        }
    }

    private static void await(Callable<Boolean> condition) throws Exception {
        long untilNanos = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
        while (!condition.call()) {
            assertThat(System.nanoTime() - untilNanos)
                    .as(() -> IntStream.range(0, 3)
                            .mapToObj(federation::status)
                            .toList()
                            .toString())
                    .isNegative();
            Thread.sleep(20);
        }
    }
}
