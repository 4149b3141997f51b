package io.nxbft.enclave.dcap;

import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.enclave.x509.Validity;
import io.nxbft.enclave.x509.X509;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;

/**
 * What Intel publishes for checking a quote. All of it is signed, so anyone may supply it.
 *
 * @param pckCrlIssuers the authority that signed the PCK revocation list, and then the root
 */
public record Collateral(Bytes rootCrl, Bytes pckCrl, List<Bytes> pckCrlIssuers, Document tcbInfo, Document qeIdentity)
        implements Encodable {
    /** With the largest quote, this still fits in an attestation. */
    public static final int MAX_BYTES = 39 * 1024;

    static final String ROOT_CRL = "the root's revocation list";
    static final String PCK_CRL = "the PCK revocation list";
    static final String TCB_INFO = "the TCB info";
    static final String QE_IDENTITY = "the QE identity";

    private static final int MAX_CHAIN = 4;

    /**
     * A JSON object, byte for byte as it was signed.
     *
     * @param issuers the signer's certificate, and then the root
     */
    public record Document(Bytes json, Bytes signature, List<Bytes> issuers) implements Encodable {
        public Document {
            issuers = List.copyOf(issuers);
        }

        private static Document decode(Decoder in) {
            return new Document(part(in), part(in), in.list(MAX_CHAIN, Collateral::part));
        }

        @Override
        public void encode(Encoder out) {
            out.put(json).put(signature).list(issuers);
        }

        /** Reads the object, but only once it is known to be Intel's and current. */
        <T> T read(String what, Issuer root, Instant at, Function<Json, T> reader) {
            X509 signer = root.vouchFor("the signer of " + what, issuers);
            EvidenceException.unless(
                    !signer.isAuthority() && signer.key().signed(json.toArray(), signature.toArray()),
                    what + " is not signed by the TCB signing key");
            return EvidenceException.reading(what, () -> {
                Json object = Json.parse(json);
                validity(object).require(what, at);
                return reader.apply(object);
            });
        }

        static Validity validity(Json object) {
            return new Validity(Instant.parse(object.text("issueDate")), Instant.parse(object.text("nextUpdate")));
        }
    }

    public Collateral {
        pckCrlIssuers = List.copyOf(pckCrlIssuers);
    }

    public static Collateral decode(Decoder in) {
        return new Collateral(
                part(in), part(in), in.list(MAX_CHAIN, Collateral::part), Document.decode(in), Document.decode(in));
    }

    @Override
    public void encode(Encoder out) {
        out.put(rootCrl).put(pckCrl).list(pckCrlIssuers).put(tcbInfo).put(qeIdentity);
    }

    private static Bytes part(Decoder in) {
        return Bytes.decode(in, MAX_BYTES);
    }
}
