package io.nxbft.internal.proof;

import io.nxbft.api.Principal;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Purpose;
import io.nxbft.internal.crypto.Signature;
import io.nxbft.internal.crypto.SigningKey;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.request.Batch;
import java.math.BigInteger;

/** Signs a client's batches. All signers of one certificate have the same credential, so a replica checks only one. */
public final class BatchSigner {
    private final Digest federation;
    private final Principal principal;
    private final SigningKey key;
    private final byte[] credential;

    /** Takes a certificate that {@link #canSign}, and its private key. */
    public BatchSigner(Digest federation, Principal principal, byte[] certificate, BigInteger secret) {
        this.federation = federation;
        this.principal = principal;
        this.key = new SigningKey(Digest.of(Purpose.CLIENT_KEY.in(federation).bytes(secret.toByteArray()))
                .toBytes());
        P256.Signed endorsement = P256.sign(secret, Credential.endorsed(federation, certificate, key.verifyingKey()));
        this.credential = new Credential(certificate, key.verifyingKey(), endorsement).toBytes();
    }

    /**
     * Whether the certificate is of the kind that replicas can check, and so is its operator's authority if the charter has it
     * yet. Those from NxBFT's own commands are.
     */
    public static boolean canSign(byte[] certificate, Principal principal, Charter charter) {
        try {
            CertificateFields own = new CertificateFields(certificate);
            return certificate.length <= Credential.MAX_CERTIFICATE_BYTES
                    && own.names(principal)
                    && own.isSignedWithSha256()
                    && (!charter.has(principal.operator())
                            || new CertificateFields(charter.member(principal.operator())
                                                    .authority()
                                                    .toArray())
                                            .key()
                                            .length
                                    > 0);
        } catch (MalformedException e) {
            return false;
        }
    }

    /** What follows the commands of a batch whose header has {@link Batch#SIGNED}. */
    public byte[] sign(Batch batch, Digest commands) {
        return new Encoder(credential.length + Signature.BYTES + Integer.BYTES)
                .raw(credential)
                .put(key.sign(BatchProof.signed(federation, principal, batch, commands)))
                .i32(credential.length + Signature.BYTES)
                .toBytes();
    }
}
