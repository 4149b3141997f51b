package io.nxbft.enclave.process;

import io.nxbft.enclave.Enclave;

/** The first byte of a request. After {@link #OPEN}, each is a method of {@link Enclave}. The order is format. */
public enum Call {
    /** The first request: the protocol's version, the founding charter, the member, and the software platform's secret. */
    OPEN,
    ATTEST,
    REKEY,
    SHARE_SEED,
    COMBINE_SEED,
    SEAL,
    UNSEAL,
    HAND_OVER_SEED,
    RECEIVE_SEED,
    LEARN,
    ENTER,
    SIGN,
    TOSS,
    REVEAL_BY_RECORD,
    REVEAL_BY_PROPOSALS,
    TAKE_SHARE,
    CHECK_SHARE,
    RECOVER_SEED;

    /** The first byte of a reply. */
    public enum Answer {
        /** The result follows. */
        DONE,
        /** The broken rule follows, and the enclave goes on. */
        REFUSED,
        /** The cause follows, and the enclave ends. */
        FAILED
    }
}
