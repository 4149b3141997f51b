package io.nxbft.sim.kit;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.net.config.Pem;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** A connection that sends exactly the bytes it is given, and reads responses one by one. */
final class RawHttp implements AutoCloseable {
    record Response(int status, Map<String, String> headers, String body) {
        String header(String name) {
            return headers.get(name);
        }
    }

    private final Socket socket;
    private final InputStream in;

    RawHttp(Socket socket) throws IOException {
        this.socket = socket;
        socket.setSoTimeout(60_000);
        socket.setTcpNoDelay(true);
        in = new BufferedInputStream(socket.getInputStream());
    }

    static SSLContext tls(Path client, Path authorities) throws IOException, GeneralSecurityException {
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        store.setKeyEntry("own", Pem.readTlsKey(client.resolve("key.pem")), new char[0], new Certificate[] {
            Pem.readCertificate(client.resolve("cert.pem"))
        });
        try (InputStream trusted = Files.newInputStream(authorities)) {
            for (Certificate authority : CertificateFactory.getInstance("X.509").generateCertificates(trusted)) {
                store.setCertificateEntry("authority-" + store.size(), authority);
            }
        }
        KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
        keys.init(store, new char[0]);
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(store);
        SSLContext context = SSLContext.getInstance("TLSv1.3");
        context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
        return context;
    }

    /** Sends text, with each | as the end of a line. */
    RawHttp send(String text) throws IOException {
        socket.getOutputStream().write(text.replace("|", "\r\n").getBytes(StandardCharsets.ISO_8859_1));
        return this;
    }

    Response read() throws IOException {
        Response head = readHead();
        byte[] body = in.readNBytes(Integer.parseInt(head.headers.getOrDefault("content-length", "0")));
        return new Response(head.status, head.headers, new String(body, StandardCharsets.UTF_8));
    }

    Response readHead() throws IOException {
        String status = line();
        assertThat(status).startsWith("HTTP/1.1 ");
        Map<String, String> headers = new HashMap<>();
        for (String line = line(); !line.isEmpty(); line = line()) {
            headers.put(
                    line.substring(0, line.indexOf(':')).toLowerCase(Locale.ROOT),
                    line.substring(line.indexOf(':') + 1).strip());
        }
        return new Response(Integer.parseInt(status.substring(9, 12)), headers, "");
    }

    boolean isEnded() throws IOException {
        return in.read() < 0;
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private String line() throws IOException {
        StringBuilder line = new StringBuilder();
        for (int sign = in.read(); sign != '\n' && sign >= 0; sign = in.read()) {
            line.append((char) sign);
        }
        return line.toString().strip();
    }
}
