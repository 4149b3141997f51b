package io.nxbft.enclave;

import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Charter;

/** Checks attestation evidence. The verdict depends on the arguments alone, so members that agree on those agree. */
@FunctionalInterface
public interface Verifier {
    /** Throws {@link RefusedException} unless the charter admits the member's evidence for this binding and time. */
    void verify(Charter charter, String member, Digest binding, Bytes evidence, long atMillis);
}
