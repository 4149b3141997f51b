package io.nxbft.enclave.x509;

import java.time.Instant;

/** When a certificate or a piece of collateral counts, both ends included. */
public record Validity(Instant from, Instant until) {
    public void require(String what, Instant at) {
        EvidenceException.unless(!at.isBefore(from), what + " is not valid before " + from);
        EvidenceException.unless(!at.isAfter(until), what + " expired at " + until);
    }
}
