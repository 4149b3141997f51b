package io.nxbft.cli;

import static io.nxbft.sim.health.HealthInvariant.ANSWERS;
import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.api.Service;
import io.nxbft.api.StateMachine;
import io.nxbft.cli.faults.FaultyDisk;
import io.nxbft.cli.process.Processes;
import io.nxbft.client.NxbftClient;
import io.nxbft.core.Core;
import io.nxbft.core.Protocol;
import io.nxbft.core.host.Effect;
import io.nxbft.internal.federation.Limits;
import io.nxbft.internal.federation.Rules;
import io.nxbft.kv.KeyValueStore;
import io.nxbft.net.config.FederationFile;
import io.nxbft.server.ReplicaStatus;
import io.nxbft.server.backup.SnapshotSchedule;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.server.config.OperatorFolder;
import io.nxbft.server.node.Node;
import io.nxbft.sim.health.HealthInvariant;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Faults that take seconds to show, or need a process of their own. */
class HealthDrill {
    @TempDir
    Path root;

    @Test
    void aHangingDiskIsNamedEvenAtRestAndItsClientsGoElsewhere() throws Exception {
        try (Embedded federation = new Embedded(root)) {
            FaultyDisk disk = new FaultyDisk(federation.files.replica(0));
            federation.start(0, disk.folder());
            federation.startAll();
            disk.setHanging(true);
            try {
                federation.await(
                        "the hang to show",
                        () -> federation.replica(0).status().detail().contains("the disk under"));
                assertThat(federation.health()).containsExactly("disk", ANSWERS, ANSWERS);
                assertThat(federation.kv("add", "n", 1)).isEqualTo("1");
                assertThat(Cli.ok("status", "--client", federation.files.client()))
                        .contains("replica-0 is not ready (disk)", "Check the device");
            } finally {
                disk.setHanging(false);
            }
            federation.await("it to go on", () -> federation.health().get(0).equals(ANSWERS));
        }
    }

    @Test
    void sigtermEndsAReplicaWhoseDiskHangs() throws Exception {
        try (Processes processes = Local.start(3, Limits.DEFAULT, Local.QUICK)) {
            Path operator = processes.federation().replica(0);
            // Opening a pipe that nobody reads never returns.
            Path next = operator.resolve(
                    "data/state/epoch-" + (processes.status(0).path("epoch").asLong() + 1) + ".tmp");
            assertThat(new ProcessBuilder("mkfifo", next.toString()).start().waitFor())
                    .isZero();
            SnapshotSchedule.request(new OperatorFolder(processes.federation().replica(1)));
            processes.await(
                    "the hang to show",
                    () -> processes.status(0).path("cause").asText().equals("disk"));
            assertThat(HealthInvariant.check(operator)).isEqualTo("disk");
            processes.signal(0, "TERM");
            assertThat(processes.process(0).onExit().get(20, TimeUnit.SECONDS).exitValue())
                    .isEqualTo(1);
        }
    }

    @Test
    void aLateNameIsAwaitedOneThatLeadsToLoopbackIsNamedAndSoIsAFrozenEnclave() throws Exception {
        Path hosts = Files.writeString(root.resolve("hosts"), "");
        List<String> options = Stream.concat(Local.QUICK.stream(), Stream.of("-Djdk.net.hosts.file=" + hosts))
                .toList();
        try (Processes processes = Local.create(3, Limits.DEFAULT, options)) {
            LocalFederation files = processes.federation();
            int port = FederationFile.read(files.federationFile())
                    .members()
                    .get(0)
                    .peers()
                    .port();
            Files.writeString(
                    files.federationFile(),
                    Files.readString(files.federationFile()).replace("127.0.0.1:" + port, "late:" + port));
            files.configure(0, "[enclave]\nprocess = true");
            processes.start(0);
            processes.await(
                    "the wait for the name",
                    () -> processes
                            .status(0)
                            .path("detail")
                            .asText()
                            .contains("late:" + port + ": its host name is not known"));
            Files.writeString(hosts, "127.0.1.1 late\n");
            processes.startAll();
            assertThat(processes.status(0).path("findings").toString())
                    .contains("leads to the loopback address 127.0.1.1");

            ProcessHandle enclave = processes.process(0).children().findFirst().orElseThrow();
            try {
                new ProcessBuilder("sh", "-c", "kill -s STOP " + enclave.pid())
                        .start()
                        .waitFor();
                assertThat(HealthInvariant.check(files.replica(0))).isNotEqualTo(ANSWERS);
            } finally {
                enclave.destroyForcibly();
            }
        }
    }

    @Test
    void anUnreadStandardErrorCostsNoQuorum() throws Exception {
        try (Processes processes = Local.create(3, Limits.DEFAULT, Local.QUICK)) {
            // The pipe is full before the replica writes its first line.
            processes.setLauncher(replica -> replica > 0
                    ? List.of()
                    : List.of(
                            "bash",
                            "-c",
                            "mkfifo \"$0\"; exec 3<>\"$0\"; head -c 65536 /dev/zero >&3; exec \"$@\" 2>&3",
                            root.resolve("pipe").toString()));
            processes.startAll();
            processes.kill(2);
            processes.await(
                    "the warning",
                    () -> processes.status(0).path("findings").toString().contains("log-unread"));
            assertThat(HealthInvariant.checkAll(processes.federation().folder()))
                    .containsExactly(ANSWERS, ANSWERS, HealthInvariant.DOWN);
            processes.signal(0, "TERM");
            assertThat(processes.process(0).onExit().get(20, TimeUnit.SECONDS).exitValue())
                    .isZero();
        }
    }

    @Test
    void aSnapshotComesByAgeAndThenAnIdleFederationWritesNothing() throws Exception {
        try (Embedded federation = new Embedded(root)) {
            IntStream.range(0, 3).forEach(i -> federation.files.configure(i, "[snapshots]\nmax_age_ms = 1000"));
            federation.startAll();
            federation.kv("put", "k", "v");
            federation.await("the snapshot", () -> covered(federation.data(0)) == 1);
            Thread.sleep(3000);
            ReplicaStatus settled = federation.replica(0).status();
            Thread.sleep(4000);
            assertThat(federation.replica(0).status()).isEqualTo(settled);
        }
    }

    @Test
    void aMemberThatIsSlowOrUnheardDoesNotStayReady() throws Exception {
        AtomicBoolean slow = new AtomicBoolean();
        AtomicBoolean unheard = new AtomicBoolean();
        try (Embedded federation = new Embedded(root, Rules.DEFAULT)) {
            Service service = Service.of(
                    "kv",
                    "1",
                    () -> altered(StateMachine.class, new KeyValueStore(), result -> {
                        LockSupport.parkNanos(slow.get() ? TimeUnit.MILLISECONDS.toNanos(200) : 0);
                        return result;
                    }));
            UnaryOperator<Object> muting = result -> unheard.get() && result instanceof List<?> effects
                    ? effects.stream()
                            .filter(effect -> !(effect instanceof Effect.Send || effect instanceof Effect.Broadcast))
                            .toList()
                    : result;
            Node node = new Node(
                    federation.files.replica(0),
                    service,
                    (identity, settings, enclave, verifier, stored) ->
                            altered(Protocol.class, new Core(identity, settings, enclave, verifier, stored), muting));
            try (NxbftClient client = NxbftClient.builder(federation.files.client())
                    .prefer("replica-1")
                    .connect()) {
                Stream.of(1, 2).forEach(i -> federation.start(i, federation.files.replica(i)));
                federation.await(
                        "all to answer", () -> federation.health().stream().allMatch(ANSWERS::equals));
                slow.set(true);
                federation.await("it to fall behind", () -> {
                    IntStream.range(0, 50)
                            .mapToObj(i -> client.submit(new byte[0]))
                            .toList()
                            .forEach(CompletableFuture::join);
                    return node.readings().status().detail().contains("behind the order");
                });
                assertThat(federation.health()).containsExactly("application", ANSWERS, ANSWERS);
                slow.set(false);
                federation.await(
                        "it to catch up", () -> federation.health().get(0).equals(ANSWERS));

                unheard.set(true);
                assertThat(HealthInvariant.check(federation.files.replica(0))).isEqualTo("peer");
                unheard.set(false);
                federation.await(
                        "it to be heard", () -> federation.health().get(0).equals(ANSWERS));
            } finally {
                node.close(false);
            }
        }
    }

    private static <T> T altered(Class<T> type, T real, UnaryOperator<Object> results) {
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(),
                new Class<?>[] {type},
                (proxy, method, given) -> results.apply(method.invoke(real, given))));
    }

    private static long covered(Path data) {
        try {
            return SnapshotSchedule.coveredPosition(data);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
