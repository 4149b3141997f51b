package io.nxbft.enclave.dcap;

import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.enclave.x509.X509;
import io.nxbft.internal.codec.Bytes;
import java.time.Instant;
import java.util.List;

/** Decides whether a quote comes from a production enclave on a genuine processor, and how Intel rates that. */
public final class Dcap {
    private static final String ROOT = "the configured root";

    /**
     * What a quote proves.
     *
     * @param family the processor's FMSPC
     * @param advisories Intel's security advisories that apply to the machine
     * @param evaluation the TCB info's evaluation number, which rises whenever Intel counts more flaws
     */
    public record Verdict(
            Report report, Bytes family, TcbStatus status, List<String> advisories, int evaluation, X509 pck) {
        /** It is read on demand, so that a policy which names no machines does not depend on it. */
        public Bytes ppid() {
            return Processor.ppid(pck);
        }

        /** Throws {@link EvidenceException} if the rating is from an earlier evaluation. */
        public void requireEvaluation(int least) {
            EvidenceException.unless(
                    least == 0 || evaluation >= least,
                    "the collateral has TCB evaluation number " + evaluation + ", below " + least
                            + "; fetch it with --update early");
        }

        /** Throws {@link EvidenceException} unless the status is one of these. */
        public void requireStatusIn(List<String> allowed) {
            EvidenceException.unless(
                    allowed.contains(status.toString()),
                    "the TCB status is " + status + ", but only " + String.join(", ", allowed) + " is accepted");
        }
    }

    private Dcap() {}

    /**
     * Throws {@link EvidenceException} at the first step that fails.
     *
     * @param root the DER certificate that every chain must lead to
     */
    public static Verdict verify(Quote quote, Collateral collateral, Bytes root, Instant at) {
        X509 anchor = X509.parse(ROOT, root, Quote.CURVE);
        anchor.validity().require(ROOT, at);
        Issuer intel = new Issuer(ROOT, anchor, RevocationList.parse(Collateral.ROOT_CRL, collateral.rootCrl()), at);

        X509 pck = pckCertificate(quote, collateral, intel, at);
        Processor processor = Processor.of(pck);
        Report quoting = quote.verifyUnder(pck.key());

        Rating ofQuoting =
                collateral.qeIdentity().read(Collateral.QE_IDENTITY, intel, at, qe -> Rating.of(quoting, qe));
        Rating rating = collateral
                .tcbInfo()
                .read(Collateral.TCB_INFO, intel, at, tcb -> Rating.of(processor, tcb))
                .with(ofQuoting);
        EvidenceException.unless(!quote.report().isDebug(), "the enclave is in debug mode, so its host can read it");
        return new Verdict(
                quote.report(), processor.family(), rating.status(), rating.advisories(), rating.evaluation(), pck);
    }

    private static X509 pckCertificate(Quote quote, Collateral collateral, Issuer intel, Instant at) {
        X509 authority = intel.vouchFor("the PCK authority", quote.pckIssuers());
        // Intel has two such authorities, and the list of one says nothing about the certificates of the other.
        EvidenceException.unless(
                intel.vouchFor("the signer of " + Collateral.PCK_CRL, collateral.pckCrlIssuers())
                        .hasHolderOf(authority),
                Collateral.PCK_CRL + " is from another PCK authority than the quote's");
        RevocationList revocations = RevocationList.parse(Collateral.PCK_CRL, collateral.pckCrl());
        return new Issuer("the PCK authority", authority, revocations, at)
                .vouchFor("the PCK certificate", quote.pckCertificate());
    }
}
