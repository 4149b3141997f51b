package io.nxbft.sim.kit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.client.EventStream;
import io.nxbft.client.KeyValueChange;
import io.nxbft.client.KeyValueClient;
import io.nxbft.client.KeyValuePermissions;
import io.nxbft.client.KeyValueTransaction;
import io.nxbft.client.TopicEvent;
import io.nxbft.internal.federation.Address;
import io.nxbft.internal.kv.KvCommand;
import io.nxbft.kv.KeyValueService;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The built-in store, which this federation founds in version 1 and moves to version 2. */
class StoreVersion2Test {
    private static final Duration PATIENCE = Duration.ofSeconds(60);
    private static TestFederation federation;
    private static KeyValueClient store;
    private static long oldVersion;

    @BeforeAll
    static void start() throws Exception {
        federation = TestFederation.start(3, new KeyValueService());
        store = new KeyValueClient(federation.client());
        oldVersion = store.put("old", Tools.bytes("kept"));
        assertThatThrownBy(() -> store.put("a", new byte[0], Duration.ofSeconds(1)))
                .hasMessageContaining("needs version 2");
        assertThat(curl(0, "/v1/kv/a?ttl=1", "-X", "PUT"))
                .contains("needs version 2")
                .endsWith("501");
        federation.upgrade("2");
    }

    @AfterAll
    static void stop() {
        federation.close();
    }

    @Test
    void keysKeepTheirVersions() {
        assertThat(store.get("old").orElseThrow().version()).isEqualTo(oldVersion);
        assertThat(store.listEntries("ol", "", 10).entries().get(0).value().value())
                .asString()
                .isEqualTo("kept");
    }

    @Test
    void aTransactionOverHttpTakesAllStepsOrNone() throws Exception {
        String body =
                "{\"if\": [{\"key\": \"t/a\", \"version\": 0}], \"then\": [{\"put\": \"t/a\", \"value\": \"aGk=\"}, {\"delete\": \"t/b\"}, {\"get\": \"t/a\"}]}";
        String answer = curl(0, "/v1/kv-transactions", "-d", body);
        long version = store.get("t/a").orElseThrow().version();
        assertThat(answer)
                .isEqualTo(
                        "{\"results\":[{\"key\":\"t/a\",\"version\":%d},{\"key\":\"t/b\",\"version\":0},{\"key\":\"t/a\",\"version\":%1$d,\"value\":\"aGk=\"}]}\n200",
                        version);
        assertThat(curl(1, "/v1/kv-transactions", "-d", body))
                .contains("'t/a' has version " + version)
                .endsWith("412");
        assertThat(curl(2, "/v1/kv?prefix=t/&values=true")).contains("\"value\":\"aGk=\"");
        assertThat(store.transact(
                        new KeyValueTransaction().ifVersion("t/a", version + 1).delete("t/a")))
                .isEmpty();
        for (String bad : List.of(
                "",
                "[]",
                "{\"else\": []}",
                "{\"then\": [{\"put\": \"a\"}]}",
                "{\"then\": [{\"put\": \"a\", \"value\": \"*\"}]}",
                "{\"if\": [{\"key\": \"\", \"version\": 1}]}",
                "{\"if\": [")) {
            assertThat(curl(0, "/v1/kv-transactions", "-d", bad)).endsWith("400");
        }
    }

    @Test
    void aKeyExpiresAndAWatchGoesOnAtAnotherReplica() throws Exception {
        EventStream<KeyValueChange> watch = store.watch("w/", EventStream.NEW);
        assertThat(curl(0, "/v1/kv/w/1?ttl=1", "-X", "PUT", "-d", "x", "-H", "If-None-Match: *"))
                .isEqualTo("204");
        store.put("elsewhere", new byte[0]);
        List<TopicEvent<KeyValueChange>> seen = new ArrayList<>(watch.next(PATIENCE));
        seen.addAll(seen.size() < 2 ? watch.next(PATIENCE) : List.of());
        assertThat(seen)
                .extracting(event -> event.value().kind())
                .containsExactly(KeyValueChange.Kind.PUT, KeyValueChange.Kind.EXPIRE);
        assertThat(store.get("w/1")).isEmpty();

        long first = seen.get(0).sequence();
        assertThat(firstEvent(1, "?topic=kv&prefix=w/&from=" + first, ""))
                .startsWith("id: " + first + "\n")
                .contains("{\"kind\":\"PUT\",\"key\":\"w/1\"", "\"value\":\"eA==\"");
        assertThat(firstEvent(2, "?topic=kv&prefix=w/&from=" + first, "Last-Event-ID: " + first + "\r\n"))
                .startsWith("id: " + seen.get(1).sequence() + "\n")
                .contains("EXPIRE");
        assertThat(curl(0, "/v1/events?topic=none"))
                .contains("the application has [kv]")
                .endsWith("404");
        assertThat(curl(0, "/v1/events?from=-1")).endsWith("400");
    }

    @Test
    void aWriteThatCannotHonourAHeaderDoesNotRun() throws Exception {
        String permissions = "/v1/kv-permissions/guarded";
        String owners = "{\"owners\": [\"replica-0/client\"]}";
        String transaction = "{\"then\": [{\"put\": \"guarded\", \"value\": \"aGk=\"}]}";

        assertThat(List.of(
                        curl(0, "/v1/kv-transactions", "-H", "If-Match: \"1\"", "-d", transaction),
                        curl(0, "/v1/commands", "-H", "If-Match: *", "-d", "any"),
                        curl(0, permissions, "-X", "PUT", "-H", "If-Match: \"1\"", "-d", owners),
                        curl(0, permissions, "-X", "DELETE", "-H", "If-Match: \"1\""),
                        curl(0, permissions, "-X", "PUT", "-H", "If-None-Match: *", "-d", owners),
                        curl(0, permissions, "-X", "PUT", "-H", "Content-Range: bytes 0-31/99", "-d", owners)))
                .map(said -> said.substring(said.length() - 3))
                .containsExactly("412", "412", "412", "412", "400", "400");
        assertThat(store.get("guarded")).isEmpty();
        assertThat(store.permissions()).doesNotContainKey("guarded");
    }

    @Test
    void permissionsBindReadsWritesAndWatches() throws Exception {
        KeyValueClient owner = new KeyValueClient(federation.client(1, "owner"));
        KeyValuePermissions own = new KeyValuePermissions(Set.of(), Set.of(), Set.of("replica-1/*"));
        owner.restrict("p/secret/", own);
        EventStream<KeyValueChange> watch = store.watch("p/", EventStream.NEW);
        owner.put("p/secret/1", new byte[1]);
        owner.put("p/z", new byte[1]);
        assertThat(watch.next(PATIENCE))
                .extracting(event -> event.value().key())
                .containsExactly("p/z");
        assertThat(store.permissions()).containsEntry("p/secret/", own);
        assertThat(curl(0, "/v1/kv/p/secret/1")).endsWith("403");
        Path query = Files.write(
                federation.folder().resolve("query"),
                KvCommand.encode(KvCommand.Op.GET, KvCommand.ALWAYS, Tools.bytes("p/secret/1"), new byte[0]));
        long position = owner.get("p/z").orElseThrow().version();
        assertThat(curl(1, "/v1/stale-reads?position=" + position, "--data-binary", "@" + query))
                .endsWith("403");
        assertThat(curl(0, "/v1/kv-permissions/p/secret/", "-X", "DELETE")).endsWith("403");
        assertThat(curl(0, "/v1/kv-permissions/q", "-X", "PUT", "-d", "{\"readers\": [\"*\"]}"))
                .contains("need an owner")
                .endsWith("400");
        assertThat(curl(0, "/v1/kv-permissions/q", "-X", "PUT", "-d", "{\"owners\": [\"replica-0/client\"]}"))
                .isEqualTo("204");
        assertThat(curl(1, "/v1/kv-permissions?from=q")).contains("\"prefix\":\"q\"");
        owner.unrestrict("p/secret/");
        assertThat(store.get("p/secret/1")).isPresent();
    }

    private static String firstEvent(int replica, String query, String headers) throws Exception {
        String text = stream(replica, query, headers, "(?s).*}\n\n");
        return text.substring(text.lastIndexOf("id: "));
    }

    private static String stream(int replica, String query, String headers, String until) throws Exception {
        Path client = federation.folder().resolve("client");
        Address address = Tools.member(federation, replica).http();
        try (Socket socket = RawHttp.tls(client, client.resolve("ca.pem"))
                .getSocketFactory()
                .createSocket(address.host(), address.port())) {
            socket.setSoTimeout((int) PATIENCE.toMillis());
            socket.getOutputStream()
                    .write(Tools.bytes("GET /v1/events" + query + " HTTP/1.1\r\nHost: a\r\n" + headers + "\r\n"));
            StringBuilder text = new StringBuilder();
            while (!text.toString().matches(until)) {
                text.append(new String(socket.getInputStream().readNBytes(1), StandardCharsets.UTF_8).charAt(0));
            }
            assertThat(text.toString()).startsWith("HTTP/1.1 200").contains("text/event-stream");
            return text.toString();
        }
    }

    /** The body, and then the status. */
    private static String curl(int replica, String target, String... arguments) throws Exception {
        Path client = federation.folder().resolve("client");
        List<String> command = new ArrayList<>(List.of(
                "curl",
                "-sS",
                "--noproxy",
                "*",
                "-w",
                "%{http_code}",
                "--cacert",
                client.resolve("ca.pem").toString(),
                "--cert",
                client.resolve("cert.pem").toString(),
                "--key",
                client.resolve("key.pem").toString(),
                "https://" + Tools.member(federation, replica).http() + target));
        command.addAll(List.of(arguments));
        return Tools.run(new byte[0], command).text();
    }

    @Test
    void aFollowerOfNewEventsCanGoOnElsewhereBeforeItsFirst() throws Exception {
        String start = stream(0, "?topic=kv&prefix=n/", "", "(?s).*\n(id: [0-9]+|:)\n\n");
        assertThat(start).containsPattern("id: [0-9]+\n\n$");
        store.put("n/1", new byte[0]);
        String id = start.substring(start.lastIndexOf("id: ") + 4).strip();
        assertThat(firstEvent(1, "?topic=kv&prefix=n/", "Last-Event-ID: " + id + "\r\n"))
                .contains("\"key\":\"n/1\"");
    }
}
