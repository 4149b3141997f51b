package io.nxbft.cli;

import static io.nxbft.cli.Format2Generator.FIXTURES;
import static io.nxbft.cli.StoredFederation.BRIEF;
import static io.nxbft.cli.StoredFederation.KEPT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.client.KeyValueChange;
import io.nxbft.client.KeyValueClient;
import io.nxbft.client.NxbftClient;
import io.nxbft.client.Receipt;
import io.nxbft.core.session.SavePoint;
import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.internal.federation.Charter;
import io.nxbft.net.config.FederationFile;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.state.store.RocksStore;
import io.nxbft.state.store.SavedPosition;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Every later release must open what release 1.1.0 stores and sends. {@link Format2Generator} says what went into the
 * fixtures, and each archive has what its clients saw before it stopped.
 */
class Format2Test {
    @TempDir
    Path folder;

    private StoredFederation federation;

    @BeforeEach
    void prepare() {
        federation = new StoredFederation(folder);
    }

    @AfterEach
    void stop() {
        federation.close();
    }

    @Test
    void theFoldersOpenAsTheyWereLeft() throws Exception {
        unpack("founded.zip");
        for (Path operator : federation.operators()) {
            assertThat(Cli.ok("audit", operator))
                    .contains("is certified and whole", "lead to the certified history digest");
        }
        // A replica would pass over a store that it cannot read, and go back to its snapshot.
        try (RocksStore store = new RocksStore(federation.file("replica-0/data/store"))) {
            assertThat(SavePoint.read(SavedPosition.read(store)).position()).isEqualTo(lastPosition());
        }
        try (NxbftClient client = start()) {
            assertSameStateAndReplies(client);
            assertThat(StoredFederation.replies(client, 1, lastPosition())).hasSize((int) lastPosition());
            assertSameGovernance();
        }
    }

    @Test
    void theSnapshotTheLogAndTheSharesOfTheSeedAreEnough() throws Exception {
        unpack("founded.zip");
        erase("data", "{store,journal,revoked}");
        erase("data/state", "seed-*");
        try (NxbftClient client = start()) {
            assertSameStateAndReplies(client);
            assertSameGovernance();
        }
    }

    @Test
    void aLogFromProtocol1ToProtocol2GivesTheSameReplies() throws Exception {
        unpack("upgraded.zip");
        erase("data", "journal");
        try (NxbftClient client = start()) {
            assertSameStateAndReplies(client);
            assertThat(new KeyValueClient(client)
                            .get(KEPT + "first")
                            .orElseThrow()
                            .value())
                    .asString()
                    .as("the command that would have replaced it fails by order")
                    .isEqualTo("under protocol 1");
            assertThat(Cli.ok("change", "list", "--dir", federation.files.replica(1)))
                    .contains("Revision 3: replica-0, replica-1, replica-2 run", "Protocol 2, ordering waves");
        }
    }

    @Test
    void theBackupGivesANewFederationEveryWrite() throws Exception {
        unpack("founded.zip");
        erase(".", "data");
        Files.delete(federation.files.federationFile());
        Files.delete(federation.file("federation.changes"));
        Stream<Object> assemble = Stream.of(
                "federation",
                "assemble",
                "--name",
                "heir",
                "--application",
                "kv:2",
                "--from-backup",
                federation.file("backup"),
                "--out",
                federation.files.federationFile());
        assertThat(Cli.ok(
                        Stream.concat(assemble, federation.operators().stream().map(one -> one.resolve("member.toml")))
                                .toArray()))
                .contains("every command through position " + lastPosition());
        try (NxbftClient client = start()) {
            assertSameState(client);
        }
    }

    @Test
    void theReceiptHoldsAndNamesItsRequest() throws IOException {
        unpack("founded.zip");
        Receipt receipt = Receipt.parse(Files.readString(federation.file("receipt.pem")));

        assertThat(receipt.verify(
                        federation.files.federationFile(), receipt.founding().orElseThrow()))
                .hasSizeGreaterThanOrEqualTo(2);
        assertThat(receipt.session()).isPresent();
        assertThat(receipt.result()).asString().endsWith("42");
        assertThat(lines("replies.txt"))
                .anyMatch(line -> line.startsWith(receipt.position() + " ")
                        && line.endsWith(HexFormat.of().formatHex(receipt.result())));
    }

    @Test
    void federationFilesKeepTheirLimitsAndPolicies() {
        Charter any = FederationFile.read(FIXTURES.resolve("sgx.toml"));
        for (AttestationPolicy policy :
                GoldenBytes.hardwarePolicies(any.members().get(0).authority())) {
            Charter charter = FederationFile.read(FIXTURES.resolve(policy.platform() + ".toml"));

            assertThat(charter.policy()).isEqualTo(policy);
            assertThat(charter.limits()).isEqualTo(GoldenBytes.limits());
        }
    }

    @Test
    void messagesAndRowsKeepTheirBytes() throws IOException {
        Map<String, GoldenBytes.Sample> samples = GoldenBytes.samples();
        List<String> lines = Files.readAllLines(FIXTURES.resolve("golden.txt"));

        assertThat(lines).map(line -> line.split(" ", 2)[0]).containsExactlyElementsOf(samples.keySet());
        for (String line : lines) {
            String[] words = line.split(" ", 2);
            byte[] released = HexFormat.of().parseHex(words[1]);
            GoldenBytes.Sample sample = samples.get(words[0]);

            assertThat(sample.bytes()).as("%s, written", words[0]).isEqualTo(released);
            assertThat(sample.readAndWrite().apply(released))
                    .as("%s, read", words[0])
                    .isEqualTo(released);
        }
    }

    @Test
    void theGeneratorOverwritesNothing() throws IOException {
        Path released = Files.createDirectory(folder.resolve("format-2"));

        assertThatThrownBy(() -> Format2Generator.write(released, folder))
                .isInstanceOf(FileAlreadyExistsException.class);
        assertThat(released).isEmptyDirectory();
    }

    private void unpack(String archive) throws IOException {
        StoredFederation.unpack(FIXTURES.resolve(archive), folder);
    }

    // From every member, so that none can fetch from another what it fails to read.
    private void erase(String parent, String glob) throws IOException {
        for (Path operator : federation.operators()) {
            try (DirectoryStream<Path> found = Files.newDirectoryStream(operator.resolve(parent), glob)) {
                found.forEach(LocalFederation::delete);
            }
        }
    }

    private NxbftClient start() throws InterruptedException {
        // The fixture's certificates will expire, as anyone's do.
        federation.operators().forEach(operator -> Cli.ok("certificate", "renew", "--dir", operator));
        Path client = federation.file("today");
        Cli.ok("client", "issue", "--dir", federation.files.replica(0), "--name", "today", "--out", client);
        federation.start(0, 1, 2);
        return NxbftClient.builder(client).timeout(StoredFederation.PATIENCE).connect();
    }

    private void assertSameStateAndReplies(NxbftClient client) throws IOException {
        assertSameState(client);
        List<String> replies = lines("replies.txt");
        assertThat(StoredFederation.replies(client, position(replies.get(0)), lastPosition()))
                .isEqualTo(replies);
    }

    private void assertSameState(NxbftClient client) throws IOException {
        List<String> events = lines("events.txt");
        assertThat(StoredFederation.state(client)).isEqualTo(lines("state.txt"));
        assertThat(StoredFederation.events(client, lastPosition())).isEqualTo(events);
        assertThat(new KeyValueClient(client).watch(BRIEF, events.size() + 1L).next(StoredFederation.PATIENCE))
                .as("what the stored timer does")
                .map(event -> event.value().kind())
                .containsExactly(KeyValueChange.Kind.EXPIRE);
    }

    private void assertSameGovernance() {
        Path operator = federation.files.replica(0);
        assertThat(Cli.ok("change", "list", "--dir", operator))
                .contains("Revision 1", "ordering pilot, principals proven", "[approved by replica-1; 2 needed]");
        assertThat(Cli.ok("client", "list", "--dir", operator)).containsPattern("replica-0/lost .* revoked");
    }

    private long lastPosition() throws IOException {
        List<String> replies = lines("replies.txt");
        return position(replies.get(replies.size() - 1));
    }

    private static long position(String reply) {
        return Long.parseLong(reply.split(" ", 2)[0]);
    }

    private List<String> lines(String name) throws IOException {
        return Files.readAllLines(federation.file(name));
    }
}
