package io.nxbft.enclave.dcap;

import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.enclave.x509.Validity;
import io.nxbft.enclave.x509.X509;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** The file in which operators keep collateral. Only hosts read it, so it is left out of the enclave's jar. */
public final class CollateralJson {
    private CollateralJson() {}

    /** Throws {@link EvidenceException}, naming the field, if the text is not such a file. */
    public static Collateral parse(String text) {
        return EvidenceException.reading("the collateral", () -> {
            Json file = Json.parse(utf8(text));
            Collateral collateral = new Collateral(
                    hex(file, "root_ca_crl"),
                    hex(file, "pck_crl"),
                    chain(file, "pck_crl"),
                    document(file, "tcb_info"),
                    document(file, "qe_identity"));
            byte[] encoded = collateral.toBytes();
            EvidenceException.unless(encoded.length <= Collateral.MAX_BYTES, "the collateral is larger than 39 KiB");
            // As peers will read it, with their limits.
            return Decoder.whole(encoded, Collateral::decode);
        });
    }

    /** When its first part runs out. This reads the dates, and checks no signature. */
    public static Instant expiry(Collateral all) {
        Stream<Validity> certificates = Stream.of(
                        all.pckCrlIssuers(),
                        all.tcbInfo().issuers(),
                        all.qeIdentity().issuers())
                .flatMap(List::stream)
                .map(der -> X509.parse("a certificate of the collateral", der, Quote.CURVE)
                        .validity());
        Stream<Validity> statements = Stream.of(
                RevocationList.parse(Collateral.ROOT_CRL, all.rootCrl()).validity(),
                RevocationList.parse(Collateral.PCK_CRL, all.pckCrl()).validity(),
                validity(Collateral.TCB_INFO, all.tcbInfo()),
                validity(Collateral.QE_IDENTITY, all.qeIdentity()));
        return Stream.concat(certificates, statements)
                .map(Validity::until)
                .min(Comparator.naturalOrder())
                .orElseThrow();
    }

    private static Validity validity(String what, Collateral.Document document) {
        return EvidenceException.reading(what, () -> Collateral.Document.validity(Json.parse(document.json())));
    }

    private static Collateral.Document document(Json file, String name) {
        return new Collateral.Document(utf8(file.text(name)), hex(file, name + "_signature"), chain(file, name));
    }

    private static List<Bytes> chain(Json file, String name) {
        return PemChain.parse(name + "_issuer_chain", file.text(name + "_issuer_chain"));
    }

    private static Bytes hex(Json file, String name) {
        return EvidenceException.reading(name, () -> file.hex(name));
    }

    private static Bytes utf8(String text) {
        return Bytes.copyOf(text.getBytes(StandardCharsets.UTF_8));
    }
}
