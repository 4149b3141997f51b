package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.api.Service;
import io.nxbft.internal.federation.Rules;
import io.nxbft.net.config.FederationFile;
import io.nxbft.server.Replica;
import io.nxbft.server.ReplicaFailedException;
import io.nxbft.server.config.LocalFederation;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each of these works, or is refused at once with its cause. */
class StartupMistakesTest {
    @TempDir
    Path root;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "localhost:26100",
                "https://north.example",
                "[::1]:7400",
                "0.0.0.0",
                "::",
                "[::]",
                "0",
                "10.0.0.256",
                "224.0.0.1",
                "a..b",
                "north example",
                ""
            })
    void aHostThatNobodyCouldReachIsRefused(String host) {
        assertThat(Cli.fails(2, "operator", "init", "--dir", root, "--name", "north", "--host", host))
                .contains("'" + host + "' is");
        assertThat(root).isEmptyDirectory();
    }

    @Test
    void cardsThatClashAreRefused() {
        Path north = card("north", "[::1]");
        Path south = card("south", "south.example.");
        assertThat(assemble(north, south, card("North", "10.0.0.1"))).contains("differ only in case");
        assertThat(assemble(north, south, card("p1rth", "10.0.0.2")))
                .contains("north and p1rth have the same 32-bit hash");
        assertThat(assemble(north, south, north)).contains("two cards have the name north");
        assertThat(assemble(north, south, card("west", "SOUTH.example.")))
                .contains("is listed twice, for south and for west");
    }

    @Test
    void filesThatDoNotFitTogetherAreNamed() throws IOException {
        LocalFederation files = new Embedded(root).files;
        Path settings = files.replica(0).resolve("replica.toml");
        String written = Files.readString(settings);
        Files.writeString(settings, written.replace("replica-0", "replica-O"));
        assertThat(refusal(files.replica(0))).contains("has the name 'replica-O'", "those of 'replica-0'");
        Files.writeString(settings, written + "[follow]\nprincipals = [\"replica_1/audit\"]");
        assertThat(refusal(files.replica(0))).contains("there is no member 'replica_1'", "federation export");
        Files.writeString(
                settings,
                written + "[follow]\nprincipals = [\"replica-0/client\", \"replica-0/clent\", \"replica-1/gate-*\"]");
        assertThat(Cli.run("config", "check", "--dir", files.replica(0)).err().lines())
                .hasSize(2)
                .noneMatch(line -> line.contains("/client'"));

        Files.copy(
                files.client().resolve("key.pem"),
                files.replica(1).resolve("key.pem"),
                StandardCopyOption.REPLACE_EXISTING);
        assertThat(refusal(files.replica(1))).contains("key.pem is not the key of");
        Files.copy(
                files.client().resolve("cert.pem"),
                files.replica(1).resolve("cert.pem"),
                StandardCopyOption.REPLACE_EXISTING);
        assertThat(refusal(files.replica(1))).contains("the certificate of the client replica-0/client");
    }

    @Test
    void settingsThatTheFirstReleaseRanOnStillStart() {
        LocalFederation files = new Embedded(root, Rules.PROTOCOL_1).files;
        files.configure(0, "[follow]\nprincipals = [\"joins-later/audit\"]");

        Cli checked = Cli.run("config", "check", "--dir", files.replica(0));

        assertThat(checked.status()).as(checked.err()).isZero();
        assertThat(checked.err()).contains("Warning", "there is no member 'joins-later'");
        Replica.start(files.replica(0)).close();
    }

    @Test
    void busyPortsAreRefusedInOurWordsWithTheAddress() throws IOException {
        LocalFederation files = new Embedded(root.resolve("kept")).files;
        int port = FederationFile.read(files.federationFile())
                .members()
                .get(0)
                .peers()
                .port();
        try (ServerSocket taken = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
            String address = "127.0.0.1:" + taken.getLocalPort();
            assertThat(Cli.fails(2, "dev", "--dir", root.resolve("new"), "--base-port", port))
                    .contains(address + " is already in use");
            assertThat(Cli.fails(2, "dev", "--dir", files.folder())).contains(address + " is already in use");
            assertThat(Cli.fails(2, "replica", "--dir", files.replica(0)))
                    .contains(address + ": that port is already in use")
                    .doesNotContain("bind(");
        }
        assertThat(root.resolve("new")).doesNotExist();
    }

    @Test
    void anApplicationThatCannotBeMadeFailsTheStartAndHoldsNothing() {
        Path folder = new Embedded(root).files.replica(0);
        String version = FederationFile.read(root.resolve(FederationFile.NAME))
                .application()
                .version();
        Service broken = Service.of("kv", version, () -> {
            throw new NoClassDefFoundError("org/example/Missing");
        });
        assertThatThrownBy(() -> Replica.start(folder, broken))
                .isInstanceOf(ReplicaFailedException.class)
                .hasMessageContaining("org/example/Missing");
        Replica.start(folder).close();
    }

    private static String refusal(Path folder) {
        String said = Cli.fails(2, "replica", "--dir", folder);
        assertThat(Cli.fails(2, "config", "check", "--dir", folder)).endsWith(said.substring(said.indexOf(':')));
        return said;
    }

    private Path card(String name, String host) {
        Path folder = root.resolve("operator-" + name + "-" + name.hashCode());
        Cli.ok("operator", "init", "--dir", folder, "--name", name, "--host", host);
        return folder.resolve("member.toml");
    }

    private String assemble(Path first, Path second, Path third) {
        return Cli.fails(
                2,
                "federation",
                "assemble",
                "--name",
                "n",
                "--out",
                root.resolve("federation.toml"),
                first,
                second,
                third);
    }
}
