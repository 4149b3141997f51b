package io.nxbft.core.order;

import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Outbox;
import io.nxbft.enclave.KeyClaim;
import io.nxbft.enclave.RefusedException;
import io.nxbft.enclave.Verifier;
import io.nxbft.internal.federation.EpochRecord;

/** Judges the evidence of an ordered rejoin. */
record RejoinCheck(EpochRecord epoch, Verifier verifier, Outbox out) {
    // By agreed time: evidence may expire between one member's clock and another's.
    boolean holds(KeyClaim claim, long timeMillis) {
        try {
            claim.verify(verifier, epoch.federation(), epoch.charter(), timeMillis);
            out.mark(Mark.REJOIN_ORDERED);
            return true;
        } catch (RefusedException e) {
            out.mark(Mark.REJOIN_ATTESTATION_REFUSED);
            return false;
        }
    }
}
