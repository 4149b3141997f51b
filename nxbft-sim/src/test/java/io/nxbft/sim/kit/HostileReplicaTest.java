package io.nxbft.sim.kit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.api.NotExecutedException;
import io.nxbft.api.OutcomeUnknownException;
import io.nxbft.client.MemberStatus;
import io.nxbft.client.NxbftClient;
import io.nxbft.client.Receipt;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.federation.Rules;
import io.nxbft.internal.request.Batch;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The library under protocol 1, through an operator of the first release who lies to it. */
class HostileReplicaTest {
    static TestFederation federation;
    static Middleman operator;
    static Path folder;
    static volatile UnaryOperator<byte[]> requests = UnaryOperator.identity();
    static volatile UnaryOperator<ClientMessage> answers = UnaryOperator.identity();

    private final NxbftClient client = NxbftClient.builder(folder)
            .prefer("replica-2")
            .failoverAfter(Duration.ofMillis(300))
            .connect();

    @BeforeAll
    static void start() throws Exception {
        federation = TestFederation.start(3, Counter.SERVICE, Rules.PROTOCOL_1);
        folder = federation.folder().resolve("client");
        operator = Middleman.operator(
                federation, 2, folder, frame -> requests.apply(frame), message -> answers.apply(message));
    }

    @AfterAll
    static void stop() throws IOException {
        operator.close();
        federation.close();
    }

    @BeforeEach
    void connect() throws Exception {
        requests = UnaryOperator.identity();
        answers = UnaryOperator.identity();
        Tools.await("all connections", () -> client.status().stream().allMatch(MemberStatus::reached));
    }

    @AfterEach
    void disconnect() {
        client.close();
    }

    @Test
    void keysWorkThoughAllTheirRepliesHaveOneNumber() {
        List<CompletableFuture<byte[]>> first = IntStream.range(0, 10)
                .mapToObj(key -> client.submit(Tools.bytes("count"), "key-" + key))
                .toList();
        for (int key = 0; key < 10; key++) {
            assertThat(first.get(key).join())
                    .isEqualTo(federation.client().execute(Tools.bytes("count"), "key-" + key));
        }
    }

    @Test
    void aQuerySaysThatItNeedsProtocol2() {
        assertThatThrownBy(() -> client.read(Tools.bytes("count")))
                .isInstanceOf(NotExecutedException.class)
                .hasMessageContaining("need protocol 2");
    }

    @Test
    void theReceiptOfAnEarlierEqualCommandIsNotTaken() throws Exception {
        Receipt earlier = client.executeWithReceipt(Tools.bytes("count"));
        assertThat(earlier.session()).isEmpty();
        AtomicInteger lies = new AtomicInteger();
        answers = message -> message instanceof ClientMessage.Answer answer && lies.incrementAndGet() > 0
                ? new ClientMessage.Answer(answer.reply(), earlier.toBytes())
                : message;

        Tools.await("a lie", () -> {
            assertThat(client.executeWithReceipt(Tools.bytes("count")).position())
                    .isGreaterThan(earlier.position());
            return lies.get() > 0;
        });
    }

    @Test
    void theLibraryLeavesASessionThatAHugeFloorHasBroken() throws Exception {
        requests = frame -> {
            if (frame[0] != ClientMessage.BATCH) {
                return frame;
            }
            Batch batch = Batch.decode(new Decoder(frame, 1, Batch.HEADER_BYTES));
            requests = UnaryOperator.identity();
            return new Encoder()
                    .u8(ClientMessage.BATCH)
                    .put(new Batch(0, batch.session(), Long.MAX_VALUE, Long.MAX_VALUE, batch.deadlineMillis(), 0))
                    .toBytes();
        };
        Tools.await(
                "the attack",
                () -> client.submit(Tools.bytes("count"))
                        .handle((result, failure) -> failure instanceof OutcomeUnknownException)
                        .join());

        assertThat(client.execute(Tools.bytes("count"))).isNotEmpty();
    }
}
