package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.kv.KeyValueService;
import io.nxbft.net.config.FederationFile;
import io.nxbft.sim.kit.TestFederation;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Version 2 of the built-in store, from the command line. */
class StoreCommandsDrill {
    private static TestFederation federation;
    private static Path client;

    @BeforeAll
    static void start() {
        federation = TestFederation.startAt(3, new KeyValueService(), "2");
        client = federation.folder().resolve("client");
    }

    @AfterAll
    static void stop() {
        federation.close();
    }

    @Test
    void keysAreWrittenTogetherListedAndWatched() {
        String version = Cli.ok(kv("put", "t/a", "hi", "--ttl", 600)).strip();
        assertThat(Cli.fails(1, kv("put", "t/a", "ho", "--ttl", 600, "--if-version", 0)))
                .contains("has version " + version);
        assertThat(Cli.ok(kv("transact", "{\"then\": [{\"get\": \"t/a\"}, {\"put\": \"t/b\", \"value\": \"\"}]}")))
                .contains("\"value\":\"aGk=\"");
        assertThat(Cli.fails(2, kv("transact", "{\"then\": [{}]}")))
                .hasLineCount(1)
                .contains("a step has");
        assertThat(Cli.fails(2, kv("transact", "{")))
                .contains("at line: 1, column: 1")
                .doesNotContain("REDACTED");
        assertThat(Cli.ok(kv("list", "t/", "--values"))).hasLineCount(2).contains("\"value\":\"aGk=\"");
        assertThat(Cli.ok(kv("watch", "t/", "--from", 0, "--count", 2)))
                .hasLineCount(2)
                .containsSubsequence("t/a", "t/b");
    }

    @Test
    void aPrefixIsRestrictedAndOpenedAgain() {
        Cli.ok(kv("restrict", "p/", "--owner", "*"));
        Cli.ok(kv("restrict", "p/theirs/", "--owner", "replica-1/admin", "--reader", "*"));
        assertThat(Cli.ok(kv("permissions"))).hasLineCount(2);
        assertThat(Cli.fails(1, kv("put", "p/theirs/a", "x"))).contains("permission denied");
        assertThat(Cli.fails(1, kv("unrestrict", "p/theirs/"))).contains("permission denied");
        Cli.ok(kv("unrestrict", "p/"));
        assertThat(Cli.ok(kv("permissions"))).hasLineCount(1);
    }

    @Test
    void aFullStoreRefusesGrowthAndStillReadsAndDeletes() throws Exception {
        Cli.assumeCurl();
        Cli.ok(kv("put", "large", "x".repeat(20_000)));
        Cli.change(
                List.of(
                        federation.folder().resolve("replica-0"),
                        federation.folder().resolve("replica-1")),
                "--limit",
                "state_bytes=10000");
        assertThat(Cli.fails(1, kv("put", "more", "x"))).contains("quota of 10000 bytes");
        assertThat(curl("PUT", "more")).contains("quota-reached").endsWith("507");
        assertThat(curl("GET", "large")).endsWith("x200");
        assertThat(curl("DELETE", "large")).isEqualTo("204");
        assertThat(curl("PUT", "more")).isEqualTo("204");
    }

    private static Object[] kv(Object... words) {
        return Stream.of(List.of("kv"), List.of(words), List.of("--client", client))
                .flatMap(List::stream)
                .toArray();
    }

    /** The body, and then the status. */
    private static String curl(String method, String key) throws IOException {
        String url = "https://"
                + FederationFile.read(federation.folder().resolve(FederationFile.NAME))
                        .members()
                        .get(0)
                        .http() + "/v1/kv/" + key;
        String command = "curl -sS --noproxy * -w %{http_code} --cacert ca.pem --cert cert.pem --key key.pem -X "
                + method + " " + url;
        Process curl = new ProcessBuilder(command.split(" "))
                .directory(client.toFile())
                .redirectErrorStream(true)
                .start();
        return new String(curl.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    }
}
