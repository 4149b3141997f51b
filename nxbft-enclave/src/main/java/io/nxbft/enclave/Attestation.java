package io.nxbft.enclave;

import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Purpose;
import io.nxbft.internal.crypto.VerifyingKey;
import io.nxbft.internal.federation.Charter;

/**
 * An enclave's public keys, with the platform's evidence for them.
 *
 * @param encryptionKey an X25519 key, made and destroyed together with the signing key
 * @param evidence on hardware, the quote and the collateral that is needed to check it
 */
public record Attestation(VerifyingKey key, Bytes encryptionKey, Bytes evidence) implements Encodable {
    public static final int MAX_EVIDENCE_BYTES = 48 * 1024;

    static Digest binding(Digest federation, String member, VerifyingKey key, Bytes encryptionKey) {
        return Digest.of(
                Purpose.ATTESTATION.in(federation).text(member).put(key).put(encryptionKey));
    }

    /** Throws {@link RefusedException}, naming the member, unless the charter admits this enclave at that time. */
    public void verify(Verifier verifier, Digest federation, Charter charter, String member, long atMillis) {
        try {
            RefusedException.unless(key.isUsable(), "its key is not a valid point");
            verifier.verify(charter, member, binding(federation, member, key, encryptionKey), evidence, atMillis);
        } catch (RefusedException e) {
            throw new RefusedException("the attestation of " + member + " is refused: " + e.getMessage());
        }
    }

    public static Attestation decode(Decoder in) {
        return new Attestation(
                VerifyingKey.decode(in), Bytes.decode(in, Ciphers.KEY_BYTES), Bytes.decode(in, MAX_EVIDENCE_BYTES));
    }

    @Override
    public void encode(Encoder out) {
        out.put(key).put(encryptionKey).put(evidence);
    }
}
