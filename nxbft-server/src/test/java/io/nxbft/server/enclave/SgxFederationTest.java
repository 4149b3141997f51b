package io.nxbft.server.enclave;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.api.ConfigurationException;
import io.nxbft.client.KeyValueClient;
import io.nxbft.client.NxbftClient;
import io.nxbft.enclave.Attestation;
import io.nxbft.enclave.dcap.Quote;
import io.nxbft.enclave.fixtures.StandInDevice;
import io.nxbft.enclave.fixtures.TestMachine;
import io.nxbft.enclave.sgx.SgxAttestations;
import io.nxbft.enclave.sgx.SgxEvidence;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.crypto.VerifyingKey;
import io.nxbft.internal.federation.Application;
import io.nxbft.internal.federation.Limits;
import io.nxbft.net.config.Section;
import io.nxbft.net.config.TextFiles;
import io.nxbft.server.Replica;
import io.nxbft.server.ReplicaFailedException;
import io.nxbft.server.config.LocalFederation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Three replicas, each with its enclave in a process that is attested through a stand-in device. */
class SgxFederationTest {
    private static final Duration PATIENCE = Duration.ofMinutes(2);

    private final TestMachine machine = new TestMachine(Instant.now());
    private final Deque<AutoCloseable> open = new ArrayDeque<>();

    @TempDir
    Path folder;

    private LocalFederation federation;

    @BeforeEach
    void create() {
        federation = new LocalFederation(folder);
        federation.create(
                3, LocalFederation.freeBasePort(3), new Application("kv", "1"), TestMachine.policy(), Limits.DEFAULT);
    }

    @AfterEach
    void closeAll() throws Exception {
        for (AutoCloseable resource : open) {
            resource.close();
        }
    }

    @Test
    void itSetsUpAndAMemberRecoversFromAKilledEnclaveAndALostDisk() throws Exception {
        List<Replica> replicas = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            configure(i, device(i), "collateral = \"collateral.json\"");
            Files.writeString(collateral(i), machine.collateralJson());
            replicas.add(start(i));
        }
        NxbftClient client =
                NxbftClient.builder(federation.client()).timeout(PATIENCE).connect();
        open.push(client);
        KeyValueClient store = new KeyValueClient(client);
        assertThat(store.add("count", 1)).isEqualTo(1);
        assertThat(replicas.get(2).awaitActive(PATIENCE)).isTrue();

        killEnclave(2, replicas.get(2));
        assertThat(store.add("count", 1)).isEqualTo(2);

        // Without its sealed seed it must get one from a peer's enclave, which checks the quote.
        LocalFederation.delete(federation.replica(2).resolve("data"));
        assertThat(start(2).awaitActive(PATIENCE)).isTrue();
        killEnclave(0, replicas.get(0));
        assertThat(store.add("count", 1)).isEqualTo(3);
    }

    @Test
    void itNeverStartsWithASoftwareEnclave() {
        refusesToStart(0, "admits no software enclave");
        configure(1, JavaLauncher.launch("software").command(), "");
        refusesToStart(1, "needs the platform sgx, but this enclave runs on software");
        configure(2, List.of("./missing"), "");
        refusesToStart(2, "check [enclave]");
        Path file = federation.federationFile();
        TextFiles.replace(file, TextFiles.read(file).replace("UpToDate", "Uptodate"));
        refusesToStart(2, "'Uptodate' is none of the TCB states");
    }

    @Test
    void withoutCurrentCollateralItLeavesAQuoteToFetchThatFor() throws Exception {
        configure(0, device(0), "");
        refusesToStart(0, "needs collateral");
        byte[] quote = Files.readAllBytes(federation.replica(0).resolve("data").resolve(Enclaves.QUOTE_FILE));
        assertThat(Quote.parse(quote).report().measurement()).isEqualTo(TestMachine.MEASUREMENT);

        federation.configure(0, "collateral = \"collateral.json\"");
        Files.writeString(collateral(0), "{}");
        refusesToStart(0, "root_ca_crl is missing");
        Files.writeString(collateral(0), new TestMachine(Instant.now().minus(Duration.ofDays(40))).collateralJson());
        refusesToStart(0, "expired at");
    }

    @Test
    void aReplacedCollateralFileIsUsedAtOnceUnlessItIsBroken() throws IOException {
        Bytes quote = Bytes.copyOf(machine.quote(new byte[0]));
        Attestation bare =
                new Attestation(VerifyingKey.NONE, Bytes.EMPTY, Bytes.copyOf(new SgxEvidence(quote, null).toBytes()));
        Path path = Files.writeString(collateral(0), machine.collateralJson());
        CollateralFile file = new CollateralFile(path);

        machine.pckCrlUntil = machine.pckCrlUntil.minusSeconds(60);
        Files.writeString(path, machine.collateralJson());
        assertThat(Enclaves.collateralExpiry(path)).isEqualTo(machine.pckCrlUntil);
        assertThat(SgxAttestations.evidence(file.complete(bare)).collateral()).isEqualTo(machine.collateral());
        Files.writeString(path, "{\"half");
        assertThat(SgxAttestations.evidence(file.complete(bare)).collateral()).isEqualTo(machine.collateral());
    }

    private void killEnclave(int member, Replica replica) {
        String device = folder.resolve("device-" + member).toString();
        Path pidFile = Path.of(device + ".pid");
        ProcessHandle.of(Long.parseLong(TextFiles.read(pidFile).strip()))
                .orElseThrow()
                .destroyForcibly();
        assertThatThrownBy(() -> replica.stopped().get(PATIENCE.toSeconds(), TimeUnit.SECONDS))
                .cause()
                .hasMessageContaining("the enclave process ended")
                .isInstanceOfSatisfying(
                        ReplicaFailedException.class,
                        failure -> assertThat(failure.isRestartable()).isTrue());
        replica.close();
    }

    /** Sets up a member's device, and returns the command of an enclave that uses it and notes its process id. */
    private List<String> device(int member) throws Exception {
        StandInDevice device = new StandInDevice(folder.resolve("device-" + member), machine::quote);
        open.push(device);
        List<String> command =
                new ArrayList<>(List.of("sh", "-c", "echo $$ >\"$0\"; exec \"$@\"", device.path() + ".pid"));
        command.addAll(JavaLauncher.launch("sgx", device.path().toString()).command());
        return command;
    }

    private void configure(int member, List<String> command, String more) {
        federation.configure(member, "[enclave]\ncommand = " + Section.quote(command) + "\n" + more);
    }

    private Path collateral(int member) {
        return federation.replica(member).resolve("collateral.json");
    }

    private Replica start(int member) {
        Replica replica = Replica.start(federation.replica(member));
        open.push(replica);
        return replica;
    }

    private void refusesToStart(int member, String reason) {
        assertThatThrownBy(() -> start(member))
                .isInstanceOf(ConfigurationException.class)
                .hasMessageContaining(reason);
    }
}
