package io.nxbft.sim.kit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.api.ConfigurationException;
import io.nxbft.api.Service;
import io.nxbft.client.MemberStatus;
import io.nxbft.client.NxbftClient;
import io.nxbft.internal.federation.Address;
import io.nxbft.internal.federation.Member;
import io.nxbft.net.config.Credentials;
import io.nxbft.net.config.Pem;
import io.nxbft.net.tls.CertificateSubject;
import io.nxbft.net.tls.MemberTrust;
import io.nxbft.server.Replica;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** What the ports do with those who should not be there, or ask for too much. */
class PortsTest {
    private static final byte[] TWO_GIGABYTES = {0x7f, -1, -1, -1};

    static TestFederation federation;
    static Member target;

    @BeforeAll
    static void start() {
        federation = TestFederation.start(
                3, Counter.SERVICE, "[limits]", "connections_per_principal = 2", "admission_bytes = 2097152");
        target = Tools.member(federation, 2);
    }

    @AfterAll
    static void stop() {
        federation.close();
    }

    @Test
    void aStrangerIsCutOff() throws IOException {
        try (Socket plain =
                new Socket(InetAddress.getLoopbackAddress(), target.peers().port())) {
            assertThat(sendAndDrain(plain, Tools.bytes("GET / HTTP/1.1\r\n\r\n")).length)
                    .isLessThan(16);
        }
    }

    @Test
    void aClientCertificateGetsNoWordFromThePeerPort() throws Exception {
        try (Socket socket = connect("client", target.peers())) {
            assertThat(sendAndDrain(socket, new byte[0])).isEmpty();
        }
    }

    @Test
    void aFrameThatClaimsTwoGigabytesEndsItsConnectionAndNothingElse() throws Exception {
        try (Socket peer = connect("replica-0", target.peers());
                Socket client = connect("replica-1", target.clients())) {
            sendAndDrain(peer, TWO_GIGABYTES);
            sendAndDrain(client, TWO_GIGABYTES);
        }
        assertThat(federation.client().execute(Tools.bytes("count"))).isNotEmpty();
        federation.awaitAgreement();
    }

    @Test
    void aNewerClientIsToldToUpgradeTheReplica() throws Exception {
        try (Socket socket = connect("replica-0", target.clients())) {
            assertThat(sendAndDrain(socket, new byte[] {0, 0, 0, 2, 1, 9}))
                    .asString()
                    .contains("format version 9", "upgrade NxBFT");
        }
    }

    @Test
    void aPrincipalHasOnlySoManyConnections() throws Exception {
        federation.client(1, "greedy").status();
        Path folder = federation.folder().resolve("client-1-" + HexFormat.of().formatHex(Tools.bytes("greedy")));
        try (NxbftClient second = NxbftClient.connect(folder)) {
            assertThat(second.status()).allMatch(MemberStatus::reached);
            try (NxbftClient third = NxbftClient.connect(folder)) {
                assertThat(third.status())
                        .allSatisfy(status -> assertThat(status.reached()).isFalse());
                Tools.await("the cause", () -> third.status().get(0).text().contains("already has 2 connections"));
            }
        }
    }

    @Test
    void aFloodIsPushedBackWithoutLossAndStarvesNobody() throws Exception {
        NxbftClient flooder = federation.client(2, "flooder");
        List<CompletableFuture<byte[]>> flood = Stream.generate(() -> flooder.submit(new byte[100_000]))
                .limit(300)
                .toList();

        assertThat(federation.client().execute(Tools.bytes("count"))).isNotEmpty();

        assertThat(flood.stream().map(result -> new String(result.join())).distinct())
                .hasSize(300);
        assertThat(Tools.get(Tools.monitor(federation, 0) + "/metrics"))
                .contains("nxbft_commands_refused_total{reason=\"busy\"}");
    }

    @Test
    void aSecondReplicaOnOneFolderOrOfAnotherVersionIsRefused() {
        Path folder = federation.folder().resolve("replica-0");
        assertThatThrownBy(() -> Replica.start(folder, Counter.SERVICE))
                .hasMessageContaining("is in use by a running replica");

        federation.kill(0);
        assertThatThrownBy(() -> Replica.start(folder, Service.of("counter", "2", Counter::new)))
                .isInstanceOf(ConfigurationException.class)
                .hasMessageContaining("the federation runs the application counter 1, but this replica has counter 2");
        federation.restart(0);
        federation.awaitActive();
    }

    private static Socket connect(String folder, Address address) throws Exception {
        Credentials credentials = Credentials.in(federation.folder().resolve(folder));
        KeyStore keys = KeyStore.getInstance("JKS");
        keys.load(null, null);
        keys.setKeyEntry("own", Pem.readTlsKey(credentials.key()), new char[0], new X509Certificate[] {
            Pem.readCertificate(credentials.certificate())
        });
        KeyManagerFactory managers = KeyManagerFactory.getInstance("SunX509");
        managers.init(keys, new char[0]);
        SSLContext context = SSLContext.getInstance("TLSv1.3");
        context.init(
                managers.getKeyManagers(),
                new TrustManager[] {new MemberTrust(() -> List.of(target), CertificateSubject.Role.REPLICA)},
                null);
        return context.getSocketFactory().createSocket(address.host(), address.port());
    }

    /** What the replica says before it closes. Its own timeouts are longer than the patience here. */
    private static byte[] sendAndDrain(Socket socket, byte[] bytes) throws IOException {
        socket.setSoTimeout(9000);
        ByteArrayOutputStream heard = new ByteArrayOutputStream();
        try {
            socket.getOutputStream().write(bytes);
            socket.getInputStream().transferTo(heard);
        } catch (SocketTimeoutException e) {
            throw new AssertionError("the connection stayed open", e);
        } catch (IOException reset) {
            return heard.toByteArray();
        }
        return heard.toByteArray();
    }
}
