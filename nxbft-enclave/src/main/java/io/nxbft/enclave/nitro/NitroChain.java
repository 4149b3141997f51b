package io.nxbft.enclave.nitro;

import io.nxbft.enclave.x509.Der;
import io.nxbft.enclave.x509.EcKey;
import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.enclave.x509.Validity;
import io.nxbft.enclave.x509.X509;
import io.nxbft.internal.codec.Bytes;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/** The certificates from AWS's root down to the signer of a document, checked as AWS prescribes. None is revoked. */
final class NitroChain {
    private static final int SIGNS_DATA = 0x80;
    private static final int SIGNS_CERTIFICATES = 0x04;

    private final List<X509> chain = new ArrayList<>();

    /** Throws {@link EvidenceException} at the first certificate that fails. */
    NitroChain(Bytes root, List<Bytes> certificates, Instant at, Duration leeway) {
        for (int i = 0; i < certificates.size(); i++) {
            int below = certificates.size() - 1 - i;
            String what = i == 0
                    ? "the configured root"
                    : below == 0 ? "the enclave's certificate" : "authority " + i + " of the chain";
            X509 certificate = X509.parse(what, i == 0 ? root : certificates.get(i), EcKey.Curve.P384);
            EvidenceException.unless(
                    i == 0
                            ? X509.parse("the document's root", certificates.get(0), EcKey.Curve.P384)
                                    .hasHolderOf(certificate)
                            : chain.get(i - 1).issued(certificate.issuer(), certificate.envelope()),
                    i == 0
                            ? "the document does not lead to " + what
                            : what + " is not signed by the authority above it");
            EvidenceException.unless(
                    EvidenceException.reading(what, () -> mayStandAbove(below, certificate)),
                    what + " is not meant for its place");
            Validity validity = certificate.validity();
            new Validity(validity.from().minus(leeway), validity.until()).require(what, at);
            chain.add(certificate);
        }
    }

    private static boolean mayStandAbove(int below, X509 certificate) {
        // The type and the length of a bit string, its unused bits, and then the first eight uses.
        byte[] usage = certificate.extensions().getOrDefault(X509.KEY_USAGE, new byte[0]);
        if (usage.length < 4 || (usage[3] & (below == 0 ? SIGNS_DATA : SIGNS_CERTIFICATES)) == 0) {
            return false;
        }
        byte[] constraints = certificate.extensions().get(X509.BASIC_CONSTRAINTS);
        if (below == 0 || constraints == null) {
            return below == 0 && !certificate.isAuthority();
        }
        Der limits = Der.sequence(constraints);
        return limits.flag() && (!limits.hasMore() || limits.integer().compareTo(BigInteger.valueOf(below - 1L)) >= 0);
    }

    EcKey key() {
        return chain.get(chain.size() - 1).key();
    }

    Instant expiry() {
        return chain.stream()
                .map(certificate -> certificate.validity().until())
                .min(Instant::compareTo)
                .orElseThrow();
    }
}
