package io.nxbft.sim.kit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.api.Codec;
import io.nxbft.api.CommandFailedException;
import io.nxbft.api.NotExecutedException;
import io.nxbft.api.StateMachine;
import io.nxbft.client.ClientModel;
import io.nxbft.client.ExecutedCommand;
import io.nxbft.client.Follower;
import io.nxbft.client.InvalidReceiptException;
import io.nxbft.client.MemberStatus;
import io.nxbft.client.NxbftClient;
import io.nxbft.client.PositionTruncatedException;
import io.nxbft.client.Receipt;
import io.nxbft.client.StaleRead;
import io.nxbft.client.TypedClient;
import io.nxbft.sim.health.HealthInvariant;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The library against one running federation. */
class ClientLibraryTest {
    static TestFederation federation;
    static TypedClient<String, String> counter;

    @BeforeAll
    static void start() {
        federation = TestFederation.start(
                3, Counter.SERVICE, "[follow]", "principals = ['replica-1/feed']", "retain_bytes = 4000000");
        counter = federation.client().typed(Codec.TEXT, Codec.TEXT);
    }

    @AfterAll
    static void stop() {
        federation.close();
    }

    @Test
    void thousandsInFlightEachRunOnceThroughACrash() {
        long before = Long.parseLong(counter.execute("count"));
        List<CompletableFuture<String>> results = new ArrayList<>();
        for (int i = 0; i < 20_000; i++) {
            results.add(counter.submit("count"));
            if (i == 10_000) {
                federation.restart(1);
            }
        }

        assertThat(results.stream()
                        .map(result -> Long.parseLong(result.join()) - before)
                        .sorted()
                        .toList())
                .isEqualTo(LongStream.rangeClosed(1, 20_000).boxed().toList());
        federation.awaitAgreement();
    }

    @Test
    void theContextNamesTheCallerThePositionAndTheTime() {
        long before = Long.parseLong(counter.execute("count"));

        String[] context = federation
                .client(2, "till #7")
                .typed(Codec.TEXT, Codec.TEXT)
                .execute("who")
                .split(" ");

        assertThat(context).startsWith("replica-2/till", "#7", Long.toString(before + 1));
        assertThat(Long.parseLong(context[3]))
                .isBetween(System.currentTimeMillis() - 60_000, System.currentTimeMillis());
    }

    @Test
    void aThrowingCommandGivesAQuorumTheSameReplyAndKillsNoReplay() {
        try (NxbftClient bft = NxbftClient.builder(federation.folder().resolve("client"))
                .model(ClientModel.BFT)
                .connect()) {
            assertThatThrownBy(() -> bft.execute(Tools.bytes("throw")))
                    .isInstanceOf(CommandFailedException.class)
                    .hasMessage("the application threw java.lang.IllegalStateException");
        }
        federation.restart(0);
        federation.awaitAgreement();
    }

    @Test
    void aRefusedCommandIsNotOrderedAndSparesItsBatch() {
        long before = Long.parseLong(counter.execute("count"));
        List<CompletableFuture<String>> results =
                Stream.of("count", "forbidden", "count").map(counter::submit).toList();

        assertThatThrownBy(results.get(1)::join)
                .cause()
                .isInstanceOf(NotExecutedException.class)
                .hasMessage("not for replica-0/client");
        assertThat(Stream.of(0, 2).map(i -> Long.parseLong(results.get(i).join()) - before))
                .containsExactlyInAnyOrder(1L, 2L);
    }

    @Test
    void largeResultsOfOneBatchAllArrive() {
        List<CompletableFuture<String>> results =
                Stream.generate(() -> counter.submit("large")).limit(6).toList();

        assertThat(results).allSatisfy(result -> assertThat(result.join()).hasSize(700_000));
    }

    @Test
    void deliveredResultsDoNotFillTheSessionTable() {
        // Together these are more than a principal's share, and each client is gone after its one request.
        for (int i = 0; i < 60; i++) {
            try (NxbftClient brief = NxbftClient.builder(federation.folder().resolve("client"))
                    .timeout(Duration.ofMinutes(2))
                    .connect()) {
                assertThat(brief.execute(Tools.bytes("large"))).hasSize(700_000);
            }
        }
        List<CompletableFuture<Receipt>> together = Stream.generate(
                        () -> federation.client().submitWithReceipt(Tools.bytes("large")))
                .limit(60)
                .toList();

        assertThat(together)
                .allSatisfy(receipt -> assertThat(receipt.join().result()).hasSize(700_000));
    }

    @Test
    void aPreferredMemberTakesTheRequestsAndIsNotNeeded() throws Exception {
        federation.awaitActive();
        try (NxbftClient near = NxbftClient.builder(federation.folder().resolve("client"))
                .prefer("replica-2")
                .connect()) {
            Tools.await("all connections", () -> near.status().stream().allMatch(MemberStatus::reached));
            double before = Tools.answeredBy(federation, 2);
            for (int i = 0; i < 60; i++) {
                near.execute(Tools.bytes("count"));
            }
            // A third would be its share. A member that a busy machine keeps silent is passed by for a moment.
            assertThat(Tools.answeredBy(federation, 2) - before).isGreaterThan(40);
            federation.kill(2);
            HealthInvariant.checkAll(federation.folder());
            assertThat(near.execute(Tools.bytes("count"))).isNotEmpty();
        } finally {
            federation.restart(2);
            federation.awaitActive();
        }
    }

    @Test
    void aBftClientTakesARefusalFromAQuorum() {
        try (NxbftClient bft = NxbftClient.builder(federation.folder().resolve("client"))
                .model(ClientModel.BFT)
                .connect()) {
            assertThatThrownBy(() -> bft.execute(Tools.bytes("forbidden")))
                    .isInstanceOf(NotExecutedException.class)
                    .hasMessage("not for replica-0/client");
        }
    }

    @Test
    void whatIsTooLargeOrTooMuchIsRefusedAtOnce() {
        assertThatThrownBy(() -> federation.client().execute(new byte[StateMachine.MAX_BYTES + 1]))
                .isInstanceOfSatisfying(
                        NotExecutedException.class,
                        e -> assertThat(e.reason()).isEqualTo(NotExecutedException.Reason.TOO_LARGE));
        try (NxbftClient narrow = NxbftClient.builder(federation.folder().resolve("client"))
                .maxInFlight(1, 1000)
                .connect()) {
            CompletableFuture<byte[]> first = narrow.submit(Tools.bytes("count"));

            assertThatThrownBy(narrow.submit(Tools.bytes("count"))::join)
                    .hasMessageContaining("as much in flight as its limits allow");
            assertThat(first.join()).isNotEmpty();
        }
    }

    @Test
    void aStaleReadSaysWhichPositionItShows() {
        counter.execute("count");

        StaleRead<String> read = counter.readStale("count").join();

        assertThat(read.value()).isEqualTo(Long.toString(read.position()));
    }

    @Test
    void aReceiptHoldsUntilAnyByteChanges() {
        Path file = federation.folder().resolve("federation.toml");
        Receipt receipt = Receipt.parse(
                federation.client().executeWithReceipt(Tools.bytes("count")).toText());

        assertThat(receipt.verify(file)).hasSize(2);
        assertThat(receipt.result()).asString().isEqualTo(Long.toString(receipt.position()));
        for (int at = 0; at < receipt.toBytes().length; at++) {
            byte[] altered = receipt.toBytes();
            altered[at] ^= 1;
            assertThatThrownBy(() -> Receipt.fromBytes(altered).verify(file))
                    .isInstanceOf(InvalidReceiptException.class);
        }
    }

    @Test
    void aFollowerGoesOnThroughAnotherReplica() {
        long first = Long.parseLong(counter.execute("count"));
        Follower follower = federation.client(1, "feed").follow(first);
        assertThat(follower.next(Duration.ofMinutes(1)))
                .extracting(ExecutedCommand::position)
                .containsExactly(first);

        federation.kill(0);
        HealthInvariant.checkAll(federation.folder());
        counter.execute("again");

        assertThat(follower.next(Duration.ofMinutes(1))).singleElement().satisfies(command -> {
            assertThat(command.command()).asString().isEqualTo("again");
            assertThat(command.result()).asString().isEqualTo(Long.toString(first + 1));
        });
        federation.restart(0);
        federation.awaitAgreement();
    }

    @Test
    void followingNeedsLeaveAndAPositionThatIsKept() {
        IntStream.range(0, 12).forEach(i -> counter.execute("large"));
        federation.awaitAgreement();

        assertThatThrownBy(() -> federation.client().follow(1).next(Duration.ofMinutes(1)))
                .hasMessageContaining("replica-0/client may not follow");
        assertThatThrownBy(() -> federation.client(1, "feed").follow(1).next(Duration.ofMinutes(1)))
                .isInstanceOfSatisfying(
                        PositionTruncatedException.class,
                        e -> assertThat(e.oldestPosition()).isGreaterThan(1));
    }
}
