package io.nxbft.enclave.dcap;

import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.enclave.x509.X509;
import io.nxbft.internal.codec.Bytes;
import java.time.Instant;
import java.util.List;

/** A certificate authority that is trusted at one instant, with its own current revocation list. */
final class Issuer {
    private final String name;
    private final X509 certificate;
    private final RevocationList revocations;
    private final Instant at;

    Issuer(String name, X509 certificate, RevocationList revocations, Instant at) {
        EvidenceException.unless(
                certificate.issued(revocations.issuer(), revocations.envelope()),
                revocations.name() + " is not signed by " + name);
        revocations.validity().require(revocations.name(), at);
        this.name = name;
        this.certificate = certificate;
        this.revocations = revocations;
        this.at = at;
    }

    /** Returns a certificate if this authority has issued it and still stands by it. */
    X509 vouchFor(String what, Bytes der) {
        X509 issued = X509.parse(what, der, Quote.CURVE);
        EvidenceException.unless(
                certificate.issued(issued.issuer(), issued.envelope()), what + " is not signed by " + name);
        issued.validity().require(what, at);
        EvidenceException.unless(!revocations.revoked().contains(issued.serial()), what + " is revoked");
        return issued;
    }

    /** The same for a chain of two: a certificate, and then this authority's own. */
    X509 vouchFor(String what, List<Bytes> chain) {
        EvidenceException.unless(
                chain.size() == 2
                        && X509.parse("the issuer of " + what, chain.get(1), Quote.CURVE)
                                .hasHolderOf(certificate),
                what + " does not lead straight to " + name);
        return vouchFor(what, chain.get(0));
    }
}
