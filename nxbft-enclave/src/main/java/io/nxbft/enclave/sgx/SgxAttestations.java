package io.nxbft.enclave.sgx;

import io.nxbft.enclave.Attestation;
import io.nxbft.enclave.dcap.Collateral;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;

/** What a host does with the attestations of its own SGX enclave. */
public final class SgxAttestations {
    private SgxAttestations() {}

    public static SgxEvidence evidence(Attestation attestation) {
        return Decoder.whole(attestation.evidence().toArray(), SgxEvidence::decode);
    }

    /** The same attestation, with what others need to check it. */
    public static Attestation complete(Attestation bare, Collateral collateral) {
        SgxEvidence whole = new SgxEvidence(evidence(bare).quote(), collateral);
        return new Attestation(bare.key(), bare.encryptionKey(), Bytes.copyOf(whole.toBytes()));
    }
}
