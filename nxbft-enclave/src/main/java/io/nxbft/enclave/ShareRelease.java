package io.nxbft.enclave;

import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Purpose;

/** How an operator hands its share to an enclave. This runs on the host, which is trusted with its own share. */
public final class ShareRelease {
    private ShareRelease() {}

    /** Encrypts the share. The caller must have checked that the recipient is a member's attested enclave. */
    public static RecoveryShare encrypt(RecoveryShare own, Digest federation, Attestation recipient) {
        Digest context = own.context(federation);
        byte[] secret = own.content().toArray();
        // The core has no randomness. A one-time key is used again only for the very same message.
        byte[] entropy = Ciphers.hmac(secret, Purpose.SHARE_RELEASE.in(context).put(recipient.encryptionKey()));
        return new RecoveryShare(
                own.revision(),
                own.seat(),
                own.dealing(),
                Ciphers.encrypt(recipient.encryptionKey(), context, secret, entropy));
    }
}
