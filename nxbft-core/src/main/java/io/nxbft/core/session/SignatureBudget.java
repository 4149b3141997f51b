package io.nxbft.core.session;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Limit;
import io.nxbft.internal.federation.Limits;
import io.nxbft.internal.federation.Member;
import io.nxbft.internal.proof.BatchProof;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Bounds the work on clients' signatures that one member can cause in a second. It starts afresh with each epoch, so no
 * snapshot needs to hold it. It decides replies, so whatever is saved within an epoch must.
 */
public final class SignatureBudget implements Encodable {
    /** What a credential costs beyond its batch when it is new, for the two slow signatures in it. */
    public static final int NEW_CREDENTIAL_COST = 8;

    private static final int MAX_CREDENTIALS = 16_384;
    static final int MAX_BYTES = 1 << 20;

    private final Map<String, Long> spent = new TreeMap<>();
    private final Set<Digest> credentials = new LinkedHashSet<>();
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

    static SignatureBudget decode(Decoder in) {
        SignatureBudget budget = new SignatureBudget();
        budget.second = in.i64();
        for (int left = in.varint(Charter.MAX_MEMBERS); left > 0; left--) {
            budget.spent.put(Member.decodeName(in), in.i64());
        }
        budget.credentials.addAll(in.list(MAX_CREDENTIALS, Digest::decode));
        return budget;
    }

    @Override
    public void encode(Encoder out) {
        out.i64(second).varint(spent.size());
        spent.forEach((member, cost) -> out.text(member).i64(cost));
        out.list(List.copyOf(credentials));
    }
}
