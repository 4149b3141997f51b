package io.nxbft.server.enclave;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.nxbft.enclave.dcap.Collateral;
import io.nxbft.enclave.fixtures.TestMachine;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The script against a caching service on loopback. */
class FetchCollateralTest {
    private final TestMachine machine = new TestMachine(Instant.now());
    private final Map<String, byte[]> bodies = new ConcurrentHashMap<>();
    private final List<String> asked = new CopyOnWriteArrayList<>();

    @TempDir
    Path folder;

    private HttpServer service;

    @BeforeEach
    void serve() throws IOException {
        Files.write(folder.resolve("quote.bin"), machine.quote(new byte[0]));
        offer(machine.collateral());
        service = HttpServer.create(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0), 0);
        service.createContext("/", this::answer);
        service.start();
    }

    @AfterEach
    void stop() {
        service.stop(0);
    }

    @Test
    void allFourPartsComeFromTheNamedServiceAndEarlyOnRequest() throws Exception {
        fetch(0, "--update", "early");

        assertThat(CollateralFile.read(file())).isEqualTo(machine.collateral());
        assertThat(asked)
                .containsExactly(
                        "/rootcacrl",
                        "/pckcrl?ca=processor&encoding=der",
                        "/tcb?fmspc=00a067110000&update=early",
                        "/qe/identity?update=early");
    }

    @Test
    void nothingButCollateralForThisMachineReplacesAGoodFile() throws Exception {
        String good = machine.collateralJson();
        Files.writeString(file(), good);
        byte[] list = machine.collateral().pckCrl().toArray();
        String tcbInfo = new String(bodies.get("/tcb"), UTF_8);

        refusedWith("/rootcacrl", "<html>Sign in</html>".getBytes(UTF_8), "a web page");
        refusedWith("/rootcacrl", TestMachine.policy().root().toArray(), "not a whole revocation list");
        refusedWith("/pckcrl", Arrays.copyOf(list, list.length - 1), "not a whole revocation list");
        refusedWith("/tcb", tcbInfo.replace("00A067", "00B067").getBytes(UTF_8), "fmspc is 00B067");
        refusedWith("/qe/identity", "{\"error\":1}".getBytes(UTF_8), "lacks the field");
        assertThat(fetch(1, "--min-evaluation", "18")).contains("number 17, below 18");
        offer(new TestMachine(Instant.now().minus(Duration.ofDays(40))).collateral());
        assertThat(fetch(1)).contains("has expired");

        assertThat(file()).hasContent(good);
    }

    private void refusedWith(String path, byte[] body, String cause) throws Exception {
        byte[] good = bodies.put(path, body);
        assertThat(fetch(1)).contains(path, cause, "left as it was").hasLineCount(1);
        bodies.put(path, good);
    }

    private void offer(Collateral collateral) {
        bodies.put("/rootcacrl", collateral.rootCrl().toString().getBytes(UTF_8));
        bodies.put("/pckcrl", collateral.pckCrl().toArray());
        bodies.put("/tcb", signed("tcbInfo", collateral.tcbInfo()));
        bodies.put("/qe/identity", signed("enclaveIdentity", collateral.qeIdentity()));
    }

    private static byte[] signed(String name, Collateral.Document document) {
        return "{\"%s\":%s,\"signature\":\"%s\"}"
                .formatted(name, new String(document.json().toArray(), UTF_8), document.signature())
                .getBytes(UTF_8);
    }

    private void answer(HttpExchange exchange) throws IOException {
        asked.add(exchange.getRequestURI().toString());
        Collateral collateral = machine.collateral();
        Map.of(
                        "SGX-PCK-CRL-Issuer-Chain", collateral.pckCrlIssuers(),
                        "TCB-Info-Issuer-Chain", collateral.tcbInfo().issuers(),
                        "SGX-Enclave-Identity-Issuer-Chain",
                                collateral.qeIdentity().issuers())
                .forEach((name, chain) -> exchange.getResponseHeaders()
                        .add(
                                name,
                                URLEncoder.encode(TestMachine.pem(chain), UTF_8).replace("+", "%20")));
        byte[] body = bodies.get(exchange.getRequestURI().getPath());
        exchange.sendResponseHeaders(200, body.length);
        exchange.getResponseBody().write(body);
        exchange.close();
    }

    private Path file() {
        return folder.resolve("collateral.json");
    }

    private String fetch(int status, String... options) throws Exception {
        ProcessBuilder launch = new ProcessBuilder(
                "../gramine/fetch-collateral",
                folder.resolve("quote.bin").toString(),
                file().toString(),
                "--service",
                "http://127.0.0.1:" + service.getAddress().getPort() + "/");
        launch.command().addAll(List.of(options));
        launch.environment().put("no_proxy", "127.0.0.1");
        Process script = launch.redirectErrorStream(true).start();
        String said = new String(script.getInputStream().readAllBytes(), UTF_8);
        assertThat(script.waitFor()).as(said).isEqualTo(status);
        return said;
    }
}
