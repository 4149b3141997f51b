package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.net.config.FederationFile;
import io.nxbft.server.Replica;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.server.disk.Logs;
import io.nxbft.sim.health.HealthInvariant;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The operators' procedures, on replicas in this process that were founded from cards. */
class RunbookTest {
    private static final List<String> NAMES = List.of("north", "south", "west");

    @TempDir
    Path root;

    private final Map<Path, Replica> replicas = new HashMap<>();
    private List<Path> operators;
    private Path client;

    @BeforeEach
    void found() throws Exception {
        operators = found("first");
    }

    @AfterEach
    void stop() {
        replicas.values().forEach(Replica::close);
    }

    @Test
    void theStoreReceiptsAndRevocation() throws Exception {
        Path receipt = root.resolve("receipt.pem");
        assertThat(Cli.ok("kv", "put", "a/1", "one", "--client", client, "--receipt", receipt))
                .isEqualTo("1\n");
        assertThat(Cli.fails(1, "kv", "put", "a/1", "two", "--if-version", 0, "--client", client))
                .contains("has version 1");
        assertThat(Cli.ok("kv", "add", "a/2", -4, "--client", client, "--client-model", "bft"))
                .isEqualTo("-4\n");
        assertThat(Cli.ok("kv", "list", "--client", client)).isEqualTo("a/1\na/2\n");
        Cli.ok("kv", "delete", "a/1", "--client", client);
        assertThat(Cli.fails(1, "kv", "get", "a/1", "--client", client)).contains("no key 'a/1'");
        assertThat(Cli.ok("status", "--client", client, "--json")).contains("\"state\" : \"active\"");
        assertThat(Cli.ok("receipt", "verify", receipt, "--federation", client.resolve("federation.toml")))
                .contains("north/till");

        assertThat(Cli.fails(2, "client", "revoke", "--dir", operators.get(1), "--name", "till"))
                .contains("south has issued no such certificate");
        Cli.ok("client", "revoke", "--dir", operators.get(0), "--name", "till");
        restart(operators.get(2));

        assertThat(Cli.run("status", "--client", client).out().lines().filter(line -> line.contains("unreachable")))
                .hasSize(3);
    }

    @Test
    void keysAddressesAndCertificatesChangeWithoutLosingService() throws Exception {
        int port = LocalFederation.freeBasePort(1);
        Cli.change(operators.subList(0, 2), "--rotate-key");
        Cli.change(
                List.of(operators.get(2), operators.get(0)),
                "--address",
                "127.0.0.1:" + port,
                "127.0.0.1:" + (port + 1),
                "127.0.0.1:" + (port + 2));
        Cli.ok("certificate", "renew", "--dir", operators.get(1), "--days", 3000);

        // With the third one down, a rejoin needs the new key, the new address and the new certificate.
        restart(operators.get(2));
        restart(operators.get(0));
        replicas.remove(operators.get(1)).close();

        assertThat(Cli.ok("kv", "add", "n", 1, "--client", client)).isEqualTo("1\n");
        assertThat(Cli.ok("change", "list", "--dir", operators.get(0))).contains("Revision 2", "No proposal is open");
    }

    @Test
    void anEditedFederationFileIsNamed() throws Exception {
        replicas.remove(operators.get(0)).close();
        Path file = operators.get(0).resolve(FederationFile.NAME);
        Files.writeString(file, Files.readString(file).replace("sessions = 100000", "sessions = 99"));

        assertThatThrownBy(() -> Replica.start(operators.get(0)))
                .hasMessageContaining("sessions is 99 in the file but 100000 in the data");
    }

    @Test
    void aMemberThatIsGoneForGoodIsLeftOutOnlyByOrder() throws Exception {
        Cli.ok("kv", "put", "k", "kept", "--client", client);
        List.copyOf(replicas.keySet())
                .forEach(operator -> replicas.remove(operator).close());
        List<Path> remaining = operators.subList(0, 2);
        remaining.forEach(operator -> replicas.put(operator, Replica.start(operator)));
        assertThat(replicas.get(operators.get(0)).awaitActive(Duration.ofSeconds(1)))
                .isFalse();

        assertThat(remaining).map(HealthInvariant::check).doesNotContain(HealthInvariant.ANSWERS, HealthInvariant.DOWN);
        remaining.forEach(operator -> Cli.ok("recover", "--dir", operator, "--without", "west", "--yes"));

        assertThat(Cli.ok("kv", "get", "k", "--client", client, "--timeout", 60))
                .isEqualTo("kept\n");
        replicas.remove(operators.get(0)).close();
        assertThat(Cli.ok("audit", operators.get(0))).contains("without [west]");
    }

    @Test
    void aBackupIsAuditedRestoredAndFoundsANewFederation() throws Exception {
        Cli.ok("kv", "put", "k", "kept", "--client", client);
        Path backup = null;
        for (int i = 0; backup == null; i++) {
            Cli.ok("kv", "put", "filler", "x".repeat(30_000), "--client", client);
            Path attempt = root.resolve("backup-" + i);
            String said = Cli.ok("backup", "--dir", operators.get(0), "--out", attempt, "--no-snapshot");
            backup = said.contains("is certified and whole") && said.contains("lead to the certified history digest")
                    ? attempt
                    : null;
            Cli.change(operators.subList(0, 2), "--rotate-key");
        }

        replicas.remove(operators.get(0)).close();
        assertThat(Cli.fails(2, "restore", "--dir", operators.get(0), "--from", backup))
                .contains("exists already");
        LocalFederation.delete(operators.get(0).resolve("data"));
        Cli.ok("restore", "--dir", operators.get(0), "--from", backup);
        restart(operators.get(0));

        found("second", "--from-backup", backup);
        assertThat(Cli.ok("kv", "get", "k", "--client", client)).isEqualTo("kept\n");

        Path log = Logs.files(backup.resolve("log")).firstEntry().getValue();
        byte[] content = Files.readAllBytes(log);
        content[60] ^= 1;
        Files.write(log, content);
        assertThat(Cli.fails(1, "audit", backup)).contains(log.getFileName() + ", record 1 at byte 16: its checksum");
    }

    private List<Path> found(String name, Object... options) throws Exception {
        Path published = Files.createDirectories(root.resolve(name).resolve("public"));
        int port = LocalFederation.freeBasePort(3);
        List<Path> folders = NAMES.stream().map(root.resolve(name)::resolve).toList();
        List<Object> assemble = new ArrayList<>(List.of(
                "federation", "assemble", "--name", name, "--epoch-bytes", 50_000, "--snapshot-bytes", 100_000));
        assemble.addAll(List.of("--out", published.resolve(FederationFile.NAME)));
        assemble.addAll(List.of(options));
        for (int i = 0; i < 3; i++) {
            Cli.ok(
                    "operator",
                    "init",
                    "--dir",
                    folders.get(i),
                    "--name",
                    NAMES.get(i),
                    "--host",
                    "127.0.0.1",
                    "--base-port",
                    port + 10 * i);
            assemble.add(folders.get(i).resolve("member.toml"));
        }
        String said = Cli.ok(assemble.toArray());
        for (Path folder : folders) {
            try (Stream<Path> files = Files.list(published)) {
                for (Path file : files.toList()) {
                    Files.copy(file, folder.resolve(file.getFileName()));
                }
            }
            assertThat(said).contains(Cli.ok("federation", "fingerprint", folder.resolve(FederationFile.NAME)));
            replicas.put(folder, Replica.start(folder));
        }
        for (Path folder : folders) {
            assertThat(replicas.get(folder).awaitActive(Duration.ofMinutes(1))).isTrue();
        }
        client = root.resolve(name).resolve("till");
        Cli.ok("client", "issue", "--dir", folders.get(0), "--name", "till", "--out", client);
        return folders;
    }

    private void restart(Path operator) throws InterruptedException {
        Optional.ofNullable(replicas.remove(operator)).ifPresent(Replica::close);
        replicas.put(operator, Replica.start(operator));
        assertThat(replicas.get(operator).awaitActive(Duration.ofMinutes(1)))
                .as("%s", replicas.get(operator).status())
                .isTrue();
        HealthInvariant.check(operator);
    }
}
