package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.api.Codec;
import io.nxbft.api.ManagedService;
import io.nxbft.api.MetricSink;
import io.nxbft.api.Table;
import io.nxbft.api.Transaction;
import io.nxbft.client.NxbftClient;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.sim.kit.TestFederation;
import java.io.IOException;
import java.io.InputStream;
import java.net.Proxy;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;

/** Operators fail commands of managed state that has outgrown its write buffer, and so lies in the store on disk. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ManagedUndoTest {
    private static final Table<String, String> ROWS = Table.of("rows", String.class, String.class);
    private static final Set<String> LACKING = ConcurrentHashMap.newKeySet();
    static TestFederation federation;
    static NxbftClient client;

    /** Counts its commands. "link" writes its row first, and then lacks a class on the chosen replicas. */
    private static final class Ledger extends ManagedService<String, String> {
        Ledger() {
            super("ledger", Codec.TEXT, Codec.TEXT, ROWS);
        }

        @Override
        public String execute(String command, Transaction tx) {
            long count = Long.parseLong(tx.get(ROWS, "count").orElse("0"));
            if (command.equals("look")) {
                return Long.toString(count);
            }
            tx.put(ROWS, "count", Long.toString(count + 1));
            if (command.equals("pad")) {
                tx.put(ROWS, "pad " + count, "x".repeat(500_000));
            }
            if (command.equals("link")
                    && LACKING.stream().anyMatch(Thread.currentThread().getName()::contains)) {
                throw new NoClassDefFoundError("a/Missing");
            }
            return Long.toString(count + 1);
        }

        @Override
        public void reportMetrics(MetricSink metrics, Transaction tx) {
            metrics.gauge("count", "Commands that have run.", Long.parseLong(execute("look", tx)));
        }
    }

    @BeforeAll
    static void start() {
        federation = TestFederation.start(3, new Ledger());
        client = NxbftClient.builder(federation.folder().resolve("client"))
                .timeout(Duration.ofMinutes(2))
                .connect();
        IntStream.range(0, 4).forEach(i -> run("pad"));
    }

    @AfterAll
    static void stop() {
        client.close();
        federation.close();
    }

    @Test
    @Order(1)
    void aHalfRunCommandLeavesNoRowAlsoWithoutASnapshot() throws Exception {
        // A stop saves the store, whose rows the state that is rebuilt from nothing must not see.
        run("count");
        federation.awaitAgreement();
        federation.restart(0);
        federation.awaitAgreement();
        assertThat(operator(0).resolve("data/store")).isNotEmptyDirectory();
        long before = run("count");
        long position = poison(0, 1, 2);
        Cli.ok("fail", "--dir", operator(0), "--position", position);
        Cli.ok("fail", "--dir", operator(1), "--position", position);
        awaitCount(before);
    }

    @Test
    @Order(2)
    void aWithdrawnApprovalLetsTheCommandRun() throws Exception {
        Cli.ok("snapshot", "--dir", operator(0));
        long before = run("count");
        long position = poison(0, 1, 2);
        assertThat(Cli.ok("fail", "--dir", operator(0), "--position", position)).contains("Approved by replica-0;");
        await(() -> federation.status(0).detail().contains("waits for an order"));
        LACKING.clear();
        assertThat(Cli.ok("fail", "--dir", operator(0), "--withdraw")).contains("is withdrawn");
        assertThat(Cli.ok("fail", "--dir", operator(0), "--withdraw")).contains("No approval stands");
        await(() -> federation.status(0).executed() >= position);
        for (int replica = 1; replica < 3; replica++) {
            federation.restart(replica);
        }
        awaitCount(before + 1);
    }

    @Test
    @Order(3)
    void aMemberWhoseStoreHasTheCommandCanStillApproveAndTakesItBack() throws Exception {
        Cli.ok("snapshot", "--dir", operator(0));
        long before = run("count");
        long position = poison(0, 1);
        await(() -> federation.status(2).executed() >= position);
        // A stop saves the store, so the next start goes on from behind the command.
        federation.restart(2);
        await(() -> federation.status(2).executed() >= position);
        Cli.ok("fail", "--dir", operator(0), "--position", position, "--yes");
        Cli.ok("fail", "--dir", operator(2), "--position", position, "--yes");
        awaitCount(before);
    }

    private static long poison(int... stuck) throws Exception {
        federation.awaitAgreement();
        long position = federation.status(0).executed() + 1;
        LACKING.clear();
        IntStream.of(stuck).forEach(replica -> LACKING.add("replica-" + replica));
        client.submit("link".getBytes(StandardCharsets.UTF_8));
        for (int replica : stuck) {
            await(() -> federation.status(replica).detail().contains("position " + position));
        }
        return position;
    }

    private static void awaitCount(long count) throws Exception {
        for (int replica = 0; replica < 3; replica++) {
            int member = replica;
            await(() -> federation.status(member).isActive() && metrics(member).contains("app_count " + count + ".0"));
        }
    }

    private static String metrics(int replica) throws IOException {
        URI uri = URI.create(
                "http://" + ReplicaConfig.read(operator(replica)).listen().monitor() + "/metrics");
        try (InputStream in = uri.toURL().openConnection(Proxy.NO_PROXY).getInputStream()) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8);
        }
    }

    private static long run(String command) {
        return Long.parseLong(client.typed(Codec.TEXT, Codec.TEXT).execute(command));
    }

    private static Path operator(int replica) {
        return federation.folder().resolve("replica-" + replica);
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
