package io.nxbft.enclave.nitro;

import io.nxbft.enclave.RefusedException;
import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.internal.federation.Charter;
import java.time.Duration;
import java.time.Instant;

/** The evidence of a Nitro enclave: a document whose user data is the binding. It needs no collateral. */
public record NitroEvidence(Bytes document) implements Encodable {
    private static final int VERSION = 1;
    // A certificate may be seconds old, and both agreed time and another's clock may trail AWS's.
    private static final Duration LEEWAY = Duration.ofMinutes(5);

    /** The {@link io.nxbft.enclave.Verifier} of this platform. */
    public static void verify(Charter charter, String member, Digest binding, Bytes bytes, long atMillis) {
        try {
            NitroDocument document = NitroDocument.parse(Decoder.whole(bytes.toArray(), NitroEvidence::decode)
                    .document
                    .toArray());
            document.verify(charter.policy().root(), Instant.ofEpochMilli(atMillis), LEEWAY);
            RefusedException.unless(
                    charter.policy().measurements().contains(document.measurement()),
                    "the policy does not list the measurement " + document.measurement());
            RefusedException.unless(
                    document.userData().equals(Bytes.copyOf(binding.toBytes())),
                    "the evidence is for another key, member or federation");
        } catch (MalformedException e) {
            throw new RefusedException("the evidence is malformed: " + e.getMessage());
        } catch (EvidenceException e) {
            throw new RefusedException(String.valueOf(e.getMessage()));
        }
    }

    public static NitroEvidence decode(Decoder in) {
        RefusedException.unless(
                in.constant(AttestationPolicy.Kind.values()) == AttestationPolicy.Kind.NITRO,
                "the evidence is from another platform, which a Nitro federation never admits");
        in.version("the evidence", VERSION);
        return new NitroEvidence(Bytes.decode(in, NitroDocument.MAX_BYTES));
    }

    @Override
    public void encode(Encoder out) {
        out.constant(AttestationPolicy.Kind.NITRO).u8(VERSION).put(document);
    }
}
