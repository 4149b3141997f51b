package io.nxbft.internal.proof;

import io.nxbft.api.Principal;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Purpose;
import io.nxbft.internal.crypto.VerifyingKey;
import io.nxbft.internal.request.Principals;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A client's certificate, and its key's word that a signing key speaks for it in one federation. Checking this takes
 * about ten times as long as checking a batch, so it is done once.
 */
record Credential(byte[] certificate, VerifyingKey key, P256.Signed endorsement) implements Encodable {
    static final int MAX_CERTIFICATE_BYTES = 2800;

    private static final int MAX_REMEMBERED = 16_384;

    // It only saves work: the digest covers all that a verdict depends on.
    private static final Map<Digest, Holder> CHECKED = new LinkedHashMap<>(16, 0.75f, true);

    /** What a valid credential establishes. */
    record Holder(VerifyingKey key, Signatory signatory) {}

    static Credential decode(Decoder in) {
        return new Credential(in.bytes(MAX_CERTIFICATE_BYTES), VerifyingKey.decode(in), P256.Signed.decode(in));
    }

    static Digest endorsed(Digest federation, byte[] certificate, VerifyingKey key) {
        return Digest.of(Purpose.CREDENTIAL.in(federation).bytes(certificate).put(key));
    }

    /** Null unless the authority issued the certificate to this principal, and the certificate endorses the key. */
    @Nullable
    Holder check(Digest federation, Principal principal, Bytes authority) {
        Encoder question = new Encoder(2048).put(federation).put(authority).put(this);
        Principals.encode(principal, question);
        Digest id = Digest.of(question);
        synchronized (CHECKED) {
            Holder known = CHECKED.get(id);
            if (known != null) {
                return known;
            }
        }
        CertificateFields fields = new CertificateFields(certificate);
        if (!fields.names(principal)
                || !fields.isIssuedBy(new CertificateFields(authority.toArray()))
                || !P256.verify(fields.key(), endorsed(federation, certificate, key), endorsement)) {
            return null;
        }
        Holder holder = new Holder(key, new Signatory(fields.serial(), fields.expiresMillis()));
        synchronized (CHECKED) {
            CHECKED.put(id, holder);
            if (CHECKED.size() > MAX_REMEMBERED) {
                CHECKED.remove(CHECKED.keySet().iterator().next());
            }
        }
        return holder;
    }

    @Override
    public void encode(Encoder out) {
        out.bytes(certificate).put(key).put(endorsement);
    }
}
