package io.nxbft.server.config;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.net.config.Failures;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.nio.file.FileSystemException;
import java.security.cert.CertificateException;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import org.junit.jupiter.api.Test;

class FailuresTest {
    @Test
    void bothTlsLibrariesAreSaidInTheSameWords() {
        assertThat(Failures.describe(new SSLHandshakeException(
                        "error:10000416:SSL routines:OPENSSL_internal:SSLV3_ALERT_CERTIFICATE_UNKNOWN")))
                .startsWith("the other side refused this certificate")
                .isEqualTo(Failures.describe(new SSLHandshakeException("Received fatal alert: certificate_unknown")));
        assertThat(Failures.describe(new SSLException("error:10000001:SSL routines:OPENSSL_internal:SOMETHING_NEW")))
                .doesNotContain("error:", "OPENSSL");
    }

    @Test
    void theSystemsWordsAreReplacedAndTheFileIsKept() {
        assertThat(Failures.describe(
                        new ConnectException("finishConnect(..) failed with error(-111): Connection refused")))
                .isEqualTo("nothing listens there");
        assertThat(Failures.describe(
                        new UncheckedIOException(new FileSystemException("data/log", null, "Read-only file system"))))
                .isEqualTo("data/log: the disk is mounted read-only");
    }

    @Test
    void ourOwnWordsStay() {
        assertThat(Failures.describe(new SSLException(
                        "General OpenSslEngine problem",
                        new CertificateException("it is not from a member", new IOException("detail")))))
                .isEqualTo("it is not from a member");
        assertThat(Failures.describe(new IOException("the log is damaged at byte 16")))
                .isEqualTo("the log is damaged at byte 16");
    }
}
