package io.nxbft.enclave;

import io.nxbft.enclave.nitro.NitroEvidence;
import io.nxbft.enclave.sgx.SgxEvidence;
import io.nxbft.internal.federation.AttestationPolicy;

/** What hosts check evidence with. An enclave holds the verifier of its own platform alone. */
public final class Verifiers {
    /** Takes evidence only from the platform that the charter names. */
    public static final Verifier STANDARD = (charter, member, binding, evidence, atMillis) ->
            of(charter.policy().platform()).verify(charter, member, binding, evidence, atMillis);

    private Verifiers() {}

    private static Verifier of(AttestationPolicy.Kind platform) {
        return switch (platform) {
            case SOFTWARE -> SoftwarePlatform.VERIFIER;
            case SGX -> SgxEvidence::verify;
            case NITRO -> NitroEvidence::verify;
        };
    }
}
