package io.nxbft.core.session;

import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Limit;
import io.nxbft.internal.federation.Limits;
import io.nxbft.internal.proof.BatchProof;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/**
 * Bounds the work on clients' signatures that one member can cause in a second. It starts afresh with each epoch, so no
 * snapshot needs to hold it.
 */
public final class SignatureBudget {
    /** What a credential costs beyond its batch when it is new, for the two slow signatures in it. */
    public static final int NEW_CREDENTIAL_COST = 8;

    private static final int MAX_CREDENTIALS = 16_384;

    private final Map<String, Long> spent = new HashMap<>();
    private final Set<Digest> credentials = new HashSet<>();
    private long second;

    /** Pays for checking a proof, or says that the member has used up this second. */
    public boolean spend(String member, BatchProof proof, Limits limits, long timeMillis) {
        if (Math.floorDiv(timeMillis, 1000) != second) {
            second = Math.floorDiv(timeMillis, 1000);
            spent.clear();
        }
        if (spent.getOrDefault(member, 0L) >= limits.get(Limit.SIGNATURES_PER_SECOND)) {
            return false;
        }
        if (credentials.size() == MAX_CREDENTIALS) {
            credentials.clear();
        }
        spent.merge(member, credentials.add(proof.credential()) ? 1L + NEW_CREDENTIAL_COST : 1L, Long::sum);
        return true;
    }

    /** A correct member checks a proof before it admits it. So one that fails ends that member's second. */
    public void forged(String member) {
        spent.put(member, Long.MAX_VALUE);
    }
}
