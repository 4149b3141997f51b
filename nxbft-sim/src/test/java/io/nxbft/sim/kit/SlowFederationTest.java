package io.nxbft.sim.kit;

import io.nxbft.client.NxbftClient;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.federation.Rules;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Where links are full, every copy of a request makes more requests late. */
class SlowFederationTest {
    private static final Duration ANSWER_TIME = Duration.ofMillis(200);

    private final AtomicInteger batches = new AtomicInteger();

    @Test
    void aClientStopsFailingOverOnceItKnowsThatAllReplicasAreSlow() throws Exception {
        try (TestFederation federation = TestFederation.start(3, Counter.SERVICE, Rules.PROTOCOL_1);
                Middleman first = slow(federation, 0);
                Middleman second = slow(federation, 1);
                Middleman third = slow(federation, 2);
                NxbftClient client = NxbftClient.builder(federation.folder().resolve("client"))
                        .failoverAfter(ANSWER_TIME.dividedBy(4))
                        .connect()) {
            Tools.await("three requests that are each sent once", () -> {
                batches.set(0);
                Stream.generate(() -> client.submit(
                                Tools.bytes("count"), UUID.randomUUID().toString()))
                        .limit(3)
                        .toList()
                        .forEach(CompletableFuture::join);
                return batches.get() == 3;
            });
        }
    }

    private Middleman slow(TestFederation federation, int replica) throws Exception {
        return Middleman.operator(
                federation, replica, federation.folder().resolve("client"), this::count, SlowFederationTest::delay);
    }

    private byte[] count(byte[] frame) {
        batches.addAndGet(frame[0] == ClientMessage.BATCH ? 1 : 0);
        return frame;
    }

    private static ClientMessage delay(ClientMessage message) {
        if (message instanceof ClientMessage.Answer) {
            LockSupport.parkNanos(ANSWER_TIME.toNanos());
        }
        return message;
    }
}
