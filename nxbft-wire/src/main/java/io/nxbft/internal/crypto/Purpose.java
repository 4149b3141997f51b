package io.nxbft.internal.crypto;

import io.nxbft.internal.codec.Encoder;
import java.util.Locale;

/** What a digest is for, so that a signature made for one use never passes for another. The names are format. */
public enum Purpose {
    FEDERATION,
    RECORD,
    ATTESTATION,
    KEY_CLAIM,
    SEED_SHARE,
    SEED_COMMITMENT,
    SEED_HANDOVER,
    SEALING,
    COIN,
    VERTEX,
    HISTORY,
    PROPOSAL,
    CHANGE,
    SNAPSHOT,
    RECEIPT,
    REVOCATION,
    CLIENT_KEY,
    CREDENTIAL,
    BATCH,
    STANCE,
    READINESS,
    FAIL_ORDER,
    SHARE_DEALING,
    SHARE_RELEASE;

    private final String label = "nxbft/1/" + name().toLowerCase(Locale.ROOT);

    /**
     * Starts the input of a digest.
     *
     * @param scope the federation's id or, inside an epoch, its record's digest, which covers that id
     */
    public Encoder in(Digest scope) {
        return new Encoder().text(label).put(scope);
    }
}
