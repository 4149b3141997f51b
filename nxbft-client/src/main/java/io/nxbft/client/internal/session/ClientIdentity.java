package io.nxbft.client.internal.session;

import io.nxbft.api.ConfigurationException;
import io.nxbft.api.Principal;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.proof.BatchSigner;
import io.nxbft.net.config.Credentials;
import io.nxbft.net.config.Pem;
import io.nxbft.net.tls.CertificateSubject;
import java.math.BigInteger;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPrivateKey;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Who this client is, and its means of proving that through other operators. */
final class ClientIdentity {
    private static final Logger LOG = LoggerFactory.getLogger(ClientIdentity.class);

    private final Credentials credentials;
    private final Lineage lineage;
    private final @Nullable Principal principal;
    private final boolean canSign;
    private byte[] certificate;
    private BigInteger secret;
    private long version;
    private @Nullable BatchSigner signer;

    ClientIdentity(Credentials credentials, Lineage lineage) {
        this.credentials = credentials;
        this.lineage = lineage;
        this.version = credentials.certificate().toFile().lastModified();
        X509Certificate own = Pem.readCertificate(credentials.certificate());
        this.certificate = Pem.der(own);
        this.secret = secretIn(credentials);
        Principal named = principalOf(own);
        this.principal = named;
        this.canSign = named != null && BatchSigner.canSign(certificate, named, lineage.newest());
    }

    /** Null for a certificate that names nobody, which no replica lets in. */
    @Nullable
    Principal principal() {
        return principal;
    }

    boolean isOperator(String member) {
        return principal != null && principal.operator().equals(member);
    }

    boolean canSign() {
        return canSign;
    }

    /** Made when it is first needed, since most clients never sign, and again from a renewed certificate. */
    BatchSigner signer() {
        long now = credentials.certificate().toFile().lastModified();
        if (now != version) {
            version = now;
            renew();
        }
        if (signer == null) {
            signer = new BatchSigner(lineage.federation(), Objects.requireNonNull(principal), certificate, secret);
        }
        return signer;
    }

    private void renew() {
        try {
            byte[] renewed = Pem.der(Pem.readCertificate(credentials.certificate()));
            secret = secretIn(credentials);
            certificate = renewed;
            signer = null;
        } catch (ConfigurationException e) {
            LOG.warn("the earlier certificate stays in use: {}", e.getMessage());
        }
    }

    private static BigInteger secretIn(Credentials credentials) {
        return ((ECPrivateKey) Pem.readTlsKey(credentials.key())).getS();
    }

    private static @Nullable Principal principalOf(X509Certificate certificate) {
        try {
            return CertificateSubject.of(certificate).principal();
        } catch (IllegalArgumentException e) {
            return null;
        }
    }
}
