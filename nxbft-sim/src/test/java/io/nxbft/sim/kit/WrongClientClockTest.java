package io.nxbft.sim.kit;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.api.Service;
import io.nxbft.client.internal.session.Engine;
import io.nxbft.client.internal.session.Options;
import io.nxbft.client.internal.session.RequestKind;
import io.nxbft.core.Core;
import io.nxbft.core.Protocol;
import io.nxbft.core.host.Moment;
import io.nxbft.internal.federation.Address;
import io.nxbft.internal.federation.Application;
import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.internal.federation.Limits;
import io.nxbft.internal.federation.Rules;
import io.nxbft.net.config.Credentials;
import io.nxbft.net.config.FederationFile;
import io.nxbft.net.config.Pem;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.server.node.Node;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The replicas agree on a time that is a month from this machine's, so every client here has a wrong clock. */
class WrongClientClockTest {
    private static final long SHIFT_MILLIS = Duration.ofDays(30).toMillis();
    private static final List<Node> NODES = new ArrayList<>();
    static LocalFederation files;

    @BeforeAll
    static void start(@TempDir Path folder) throws Exception {
        files = new LocalFederation(folder);
        files.create(
                3,
                LocalFederation.freeBasePort(3),
                new Application("counter", "1"),
                AttestationPolicy.SOFTWARE,
                Limits.DEFAULT,
                Rules.DEFAULT);
        for (int replica = 0; replica < 3; replica++) {
            NODES.add(new Node(
                    files.replica(replica),
                    Service.of("counter", "1", Counter::new),
                    (identity, settings, enclave, verifier, stored) ->
                            shifted(new Core(identity, settings, enclave, verifier, stored))));
        }
        Tools.await(
                "all to be ready",
                () -> NODES.stream().allMatch(node -> node.readings().ready()));
    }

    @AfterAll
    static void stop() {
        NODES.forEach(node -> node.close(false));
    }

    // Ten years on, the replicas' certificates seem to have expired.
    @ParameterizedTest
    @ValueSource(ints = {-3650, 0, 3650})
    void theLibraryIsServedWhateverItsClockSays(int daysOff) {
        Clock clock = Clock.offset(Clock.systemUTC(), Duration.ofDays(daysOff));
        try (Engine engine = new Engine(Credentials.in(files.client()), Options.DEFAULT, clock)) {
            engine.execute(Tools.bytes("count"), RequestKind.COMMAND, null);
            long first = engine.position();
            engine.execute(Tools.bytes("count"), RequestKind.COMMAND, null);
            assertThat(engine.position()).isEqualTo(first + 1);
        }
    }

    @Test
    void anHttpRequestGetsItsDeadlineFromTheReplica() throws Exception {
        Address http =
                FederationFile.read(files.federationFile()).members().get(0).http();
        try (RawHttp raw =
                new RawHttp(RawHttp.tls(files.client(), files.client().resolve("ca.pem"))
                        .getSocketFactory()
                        .createSocket(http.host(), http.port()))) {
            assertThat(raw.send("POST /v1/commands HTTP/1.1|Host: a|Content-Length: 5||count")
                            .read()
                            .status())
                    .isEqualTo(200);
        }
    }

    // Other TLS libraries go by their own clock, which on a device without a battery starts in 1970.
    @Test
    void certificatesHoldForAClockThatIsFarBehindTheIssuers() {
        for (Path file : List.of(
                files.replica(0).resolve("cert.pem"),
                files.client().resolve("cert.pem"),
                files.client().resolve("ca.pem"))) {
            assertThat(Pem.readCertificate(file).getNotBefore().toInstant()).isBefore(Instant.EPOCH.plusSeconds(1));
        }
    }

    private static Protocol shifted(Protocol core) {
        return (Protocol) Proxy.newProxyInstance(
                Protocol.class.getClassLoader(), new Class<?>[] {Protocol.class}, (proxy, method, arguments) -> {
                    if (arguments != null && arguments[0] instanceof Moment now) {
                        arguments[0] = new Moment(now.steadyMillis(), now.wallMillis() + SHIFT_MILLIS);
                    }
                    return method.invoke(core, arguments);
                });
    }
}
