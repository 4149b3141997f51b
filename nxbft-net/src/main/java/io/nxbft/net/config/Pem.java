package io.nxbft.net.config;

import io.nxbft.api.ConfigurationException;
import java.io.ByteArrayInputStream;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Base64;
import java.util.function.Function;

/** Keys and certificates as PEM text. */
public final class Pem {
    public static final String CERTIFICATE = "CERTIFICATE";
    public static final String PRIVATE_KEY = "PRIVATE KEY";

    private Pem() {}

    public static String encode(String label, byte[] der) {
        String body = Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(der);
        return "-----BEGIN " + label + "-----\n" + body + "\n-----END " + label + "-----\n";
    }

    public static String encode(X509Certificate certificate) {
        return encode(CERTIFICATE, der(certificate));
    }

    public static byte[] der(X509Certificate certificate) {
        try {
            return certificate.getEncoded();
        } catch (CertificateException e) {
            throw new IllegalStateException("a certificate that was read can be written", e);
        }
    }

    /** The first block with this label. */
    public static byte[] decode(String text, String label) {
        String begin = "-----BEGIN " + label + "-----";
        int from = text.indexOf(begin);
        int to = from < 0 ? -1 : text.indexOf("-----END " + label + "-----", from + begin.length());
        if (to < 0) {
            throw new IllegalArgumentException("it holds no PEM block '" + label + "'");
        }
        return Base64.getDecoder()
                .decode(text.substring(from + begin.length(), to).replaceAll("\\s", ""));
    }

    public static byte[] read(Path file, String label) {
        return read(file, label, der -> der);
    }

    public static <T> T read(Path file, String label, Function<byte[], T> parser) {
        try {
            return parser.apply(decode(TextFiles.read(file), label));
        } catch (IllegalArgumentException e) {
            throw new ConfigurationException(file + " cannot be used: " + e.getMessage(), e);
        }
    }

    public static X509Certificate certificate(byte[] der) {
        try {
            return (X509Certificate)
                    CertificateFactory.getInstance("X.509").generateCertificate(new ByteArrayInputStream(der));
        } catch (CertificateException e) {
            throw new IllegalArgumentException("it is not an X.509 certificate", e);
        }
    }

    public static X509Certificate readCertificate(Path file) {
        return read(file, CERTIFICATE, Pem::certificate);
    }

    public static PrivateKey readTlsKey(Path file) {
        return read(file, PRIVATE_KEY, der -> {
            try {
                return KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(der));
            } catch (GeneralSecurityException e) {
                throw new IllegalArgumentException("it is not an elliptic-curve key in PKCS#8", e);
            }
        });
    }
}
