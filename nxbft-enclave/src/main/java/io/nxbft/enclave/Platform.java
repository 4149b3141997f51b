package io.nxbft.enclave;

import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.crypto.Digest;

/** What an enclave needs from the hardware, or from the software that stands in for it. */
public interface Platform {
    /** Evidence that the code which is running vouches for this digest. */
    Bytes evidence(Digest binding);

    /** A secret that only the same code on the same machine gets again. */
    byte[] sealingSecret();

    byte[] random(int length);

    /** How this enclave checks the evidence of others. */
    Verifier verifier();
}
