package io.nxbft.sim.kit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.api.Codec;
import io.nxbft.api.Context;
import io.nxbft.api.NotExecutedException;
import io.nxbft.api.Service;
import io.nxbft.api.StateMachine;
import io.nxbft.client.ClientModel;
import io.nxbft.client.NxbftClient;
import io.nxbft.client.TypedClient;
import io.nxbft.client.internal.session.Engine;
import io.nxbft.client.internal.session.Options;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.federation.Address;
import io.nxbft.internal.federation.Decree;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.federation.Vote;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.Outcome;
import io.nxbft.internal.request.SessionId;
import io.nxbft.net.config.FederationFile;
import io.nxbft.net.config.Pem;
import io.nxbft.server.config.OperatorFolder;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** Library, HTTP and old libraries against a federation whose principals must be proven. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ProvenFederationTest {
    static TestFederation federation;
    static Path folder;
    static TypedClient<String, String> counter;

    @BeforeAll
    static void start() {
        federation = TestFederation.startProven(
                3, Service.of("counter", "1", Witness::new), "[follow]", "principals = ['*']");
        folder = federation.folder().resolve("client");
        counter = federation.client().typed(Codec.TEXT, Codec.TEXT);
    }

    @AfterAll
    static void stop() {
        federation.close();
    }

    @Test
    void smallBatchesGoThroughTheOwnOperatorAndAllElseIsSigned() throws Exception {
        Tools.await("the own operator", () -> counter.execute("whose").equals("replica-0 true"));
        try (NxbftClient far = NxbftClient.builder(folder).prefer("replica-1").connect()) {
            TypedClient<String, String> signed = far.typed(Codec.TEXT, Codec.TEXT);
            Tools.await("the other operator", () -> signed.execute("whose").equals("replica-1 true"));
            assertThat(signed.read("whose")).endsWith(" true");
            assertThat(far.execute(new byte[StateMachine.MAX_BYTES])).isNotEmpty();
            assertThat(far.executeWithReceipt(Tools.bytes("count")).sequence()).isPresent();
            assertThat(signed.execute("count", "signed")).isEqualTo(counter.execute("count", "signed"));
        }
    }

    @Test
    void aReadSeesEveryEarlierCommandAndTakesNoPosition() {
        try (NxbftClient bft =
                NxbftClient.builder(folder).model(ClientModel.BFT).connect()) {
            for (TypedClient<String, String> client : List.of(counter, bft.typed(Codec.TEXT, Codec.TEXT))) {
                long written = Long.parseLong(client.execute("count"));
                assertThat(client.read("count")).isEqualTo(Long.toString(written));
                assertThat(client.execute("count")).isEqualTo(Long.toString(written + 1));
            }
        }
    }

    @Test
    void manyLargeReadsMeetBackPressureAndLeaveNothing() throws Exception {
        List<CompletableFuture<Integer>> lengths = Stream.generate(
                        () -> counter.readAsync("large").thenApply(String::length))
                .limit(100)
                .toList();
        assertThat(lengths).allSatisfy(length -> assertThat(length.join()).isEqualTo(700_000));
        assertThat(Tools.get(Tools.monitor(federation, 0) + "/metrics"))
                .containsPattern("nxbft_session_bytes [0-9]{1,5}\\.0\n");
    }

    @Test
    void aKeyGivesTheFirstResultToAnyClientObjectAndOverHttp() throws Exception {
        List<CompletableFuture<String>> first = IntStream.range(0, 50)
                .mapToObj(key -> counter.submit("count", "key-" + key))
                .toList();
        assertThat(first.stream().map(CompletableFuture::join).distinct()).hasSize(50);
        try (NxbftClient later = NxbftClient.connect(folder)) {
            assertThat(later.execute(Tools.bytes("count"), "key-7"))
                    .asString()
                    .isEqualTo(first.get(7).join());
            assertThatThrownBy(() -> later.execute(Tools.bytes("other"), "key-7"))
                    .isInstanceOf(NotExecutedException.class)
                    .hasMessageContaining("used for another command");
        }
        assertThat(post(folder, 0, "/v1/commands", "Idempotency-Key: key-8|").body())
                .isEqualTo(first.get(8).join());
    }

    @Test
    void httpIsSentToItsOwnOperator() throws Exception {
        for (String route : List.of("/v1/commands", "/v1/reads")) {
            RawHttp.Response misdirected = post(folder, 1, route, "");
            assertThat(misdirected.status()).isEqualTo(421);
            assertThat(misdirected.body())
                    .contains("https://" + Tools.member(federation, 0).http());
            assertThat(post(folder, 0, route, "").status()).isEqualTo(200);
        }
        assertThat(post(folder, 1, "/v1/stale-reads", "").status()).isEqualTo(200);
    }

    @Test
    void anHttpClientCanTrustOneOperatorAlone() throws Exception {
        // Every operator's certificate names this same host, as a hostile one's would.
        assertThat(post(folder, "ca-replica-0.pem", 0, "/v1/stale-reads", "").status())
                .isEqualTo(200);
        assertThatThrownBy(() -> post(folder, "ca-replica-0.pem", 1, "/v1/stale-reads", ""))
                .isInstanceOf(SSLException.class);
    }

    @Test
    void anOldLibraryIsListedAndKeptToItsOwnOperator() throws Exception {
        byte[] ping = new ClientMessage.Ping(lineage().federation(), 0).toBytes();
        byte[] batch = new Encoder()
                .u8(ClientMessage.BATCH)
                .put(new Batch(0, new SessionId(1, 2), 0, 0, System.currentTimeMillis() + 60_000, 1))
                .text("count")
                .toBytes();
        counter.execute("count");
        assertThat(Tools.get(Tools.monitor(federation, 0) + "/status")).contains("\"oldLibraries\":[]");
        for (int replica : List.of(0, 1)) {
            try (Frames old = Frames.connect(
                    folder,
                    folder.resolve("ca.pem"),
                    Tools.member(federation, replica).clients())) {
                assertThat(((ClientMessage.Pong) old.ask(ping)).ready()).isEqualTo(replica == 0);
                assertThat(((ClientMessage.Answer) old.ask(batch)).reply().outcome())
                        .isEqualTo(replica == 0 ? Outcome.EXECUTED : Outcome.UNAVAILABLE);
                assertThat(Tools.get(Tools.monitor(federation, replica) + "/status"))
                        .contains("\"oldLibraries\":[\"replica-0/client\"]");
            }
        }
    }

    @Test
    void aRevokedClientIsToldAtOnceAndGetsNothingFromAReplicaThatRestarts() throws Exception {
        NxbftClient doomed = federation.client(1, "doomed");
        Path own = federation.folder().resolve("client-1-" + HexFormat.of().formatHex(Tools.bytes("doomed")));
        doomed.execute(Tools.bytes("count"));
        federation.kill(2);
        revoke(1, own);

        Tools.await("the dismissal", () -> doomed.status().get(1).text().contains("is revoked"));
        assertThatThrownBy(() -> doomed.execute(Tools.bytes("count")))
                .isInstanceOfSatisfying(NotExecutedException.class, e -> {
                    assertThat(e.reason()).isEqualTo(NotExecutedException.Reason.REFUSED);
                    assertThat(e).hasMessage("not executed: the certificate of replica-1/doomed is revoked");
                });
        assertThat(post(own, 1, "/v1/commands", "").status()).isEqualTo(403);

        // One replica missed the revocation and cannot catch up yet. The other knew it, and has lost its memory.
        Path saved = federation.folder().resolve("replica-0/data/revoked");
        Tools.await("the file", () -> Files.exists(saved));
        federation.kill(1);
        federation.restart(0);
        assertThat(firstAnswer(own, 0).status()).isEqualTo(403);
        federation.partition(2);
        federation.kill(0);
        federation.restart(2);
        assertThat(firstAnswer(own, 2).status()).isEqualTo(503);

        // With no quorum to catch up from, it answers from its own log, which ends before the revocation.
        Tools.await("a stale read", () -> firstAnswer(folder, 2).status() == 200);
        // A member that was removed while it was down sees just the same.
        assertThat(Tools.get(Tools.monitor(federation, 2) + "/status")).contains("removed while it was down");
        federation.restart(0);
        Tools.await("a stale read", () -> firstAnswer(folder, 0).status() == 200);
        assertThat(firstAnswer(own, 0).status()).isEqualTo(403);

        federation.heal();
        federation.restart(1);
        Tools.await("the refusal", () -> firstAnswer(own, 2).status() == 403);
        federation.awaitActive();
    }

    @Test
    void aLargeCommandOverASlowUplinkIsSentOnce() throws Exception {
        try (Middleman line = Middleman.slowUplink(federation, 0, 700);
                NxbftClient slow = NxbftClient.builder(folder)
                        .prefer("replica-0")
                        .failoverAfter(Duration.ofMillis(100))
                        .connect()) {
            Tools.await("the connection", () -> slow.status().get(0).reached());
            double before = answeredByOthers();
            assertThat(slow.execute(new byte[1 << 20])).isNotEmpty();
            assertThat(answeredByOthers()).isEqualTo(before);
        }
    }

    // Last, since its many keys stay in the session table.
    @Order(Integer.MAX_VALUE)
    @Test
    void aSlowOperatorDrawsNoLargeBatchesFromAQuickOwnOne() throws Exception {
        try (Middleman line = Middleman.slowUplink(federation, 1, 200);
                NxbftClient client = NxbftClient.connect(folder)) {
            TypedClient<String, String> typed = client.typed(Codec.TEXT, Codec.TEXT);
            String large = "whose" + " ".repeat(40_000);
            // So much at once spreads over all members, and the client learns how slow the second is.
            Tools.await(
                    "a result through the slow operator",
                    () ->
                            Stream.generate(() -> typed.submit(
                                            large, UUID.randomUUID().toString()))
                                    .limit(80)
                                    .toList()
                                    .stream()
                                    .map(CompletableFuture::join)
                                    .toList()
                                    .contains("replica-1 true"));

            assertThat(Stream.generate(() -> typed.execute(large)).limit(12).toList())
                    .filteredOn("replica-1 true"::equals)
                    .hasSizeLessThan(3);
        }
    }

    @Test
    void manyClientsShareAFewThreadsAndAllComeBackAfterACrash() throws Exception {
        List<NxbftClient> clients =
                Stream.generate(() -> NxbftClient.connect(folder)).limit(150).toList();
        try {
            assertThat(clients.stream().map(client -> client.submit(Tools.bytes("count"))).toList().stream()
                            .map(result -> new String(result.join(), StandardCharsets.UTF_8))
                            .distinct())
                    .hasSize(150);
            assertThat(clientThreads()).isLessThanOrEqualTo(12);

            federation.restart(0);
            for (NxbftClient client : clients) {
                Tools.await("its connection", () -> client.status().get(0).reached());
            }
            federation.awaitActive();
        } finally {
            clients.forEach(NxbftClient::close);
        }
        assertThat(counter.execute("count")).isNotEmpty();
    }

    private static long clientThreads() {
        return Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().startsWith("nxbft-client"))
                .count();
    }

    private static double answeredByOthers() throws Exception {
        return Tools.answeredBy(federation, 1) + Tools.answeredBy(federation, 2);
    }

    private static Lineage lineage() {
        return FederationFile.readLineage(federation.folder().resolve(FederationFile.NAME));
    }

    private static void revoke(int operator, Path client) {
        OperatorFolder issuer = new OperatorFolder(federation.folder().resolve("replica-" + operator));
        X509Certificate certificate = Pem.readCertificate(client.resolve("cert.pem"));
        Bytes serial = Bytes.copyOf(certificate.getSerialNumber().toByteArray());
        long until = certificate.getNotAfter().toInstant().toEpochMilli();
        Vote vote = new Vote(
                "replica-" + operator,
                issuer.replicaKeys().get(0).sign(Decree.Revoke.digest(lineage().federation(), serial, until)));
        try (Engine engine = new Engine(issuer.credentials(), Options.DEFAULT)) {
            engine.execute(new Decree.Revoke(serial, until, vote).toBytes(), Batch.GOVERNANCE);
        }
    }

    private static RawHttp.Response firstAnswer(Path client, int replica) throws Exception {
        List<RawHttp.Response> answer = new ArrayList<>();
        Tools.await("the port", () -> {
            try {
                return answer.add(post(client, replica, "/v1/stale-reads", ""));
            } catch (IOException | AssertionError closed) {
                return false;
            }
        });
        return answer.get(0);
    }

    private static RawHttp.Response post(Path client, int replica, String route, String headers) throws Exception {
        return post(client, "ca.pem", replica, route, headers);
    }

    private static RawHttp.Response post(Path client, String trusted, int replica, String route, String headers)
            throws Exception {
        Address http = Tools.member(federation, replica).http();
        try (RawHttp raw = new RawHttp(RawHttp.tls(client, client.resolve(trusted))
                .getSocketFactory()
                .createSocket(http.host(), http.port()))) {
            return raw.send("POST " + route + " HTTP/1.1|Host: a|" + headers + "Content-Length: 5||count")
                    .read();
        }
    }

    /** Also says who admitted a command, and whether it is proven. */
    private static final class Witness extends Counter {
        @Override
        protected String apply(String command, Context context) {
            String result = super.apply(command, context);
            return command.startsWith("whose") ? read("whose", context) : result;
        }

        @Override
        protected String read(String query, Context context) {
            return switch (query) {
                case "whose" -> context.admittedBy().orElseThrow() + " " + context.isProven();
                case "large" -> "x".repeat(700_000);
                default -> super.read(query, context);
            };
        }
    }
}
