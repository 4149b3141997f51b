package io.nxbft.server.clients;

import io.nxbft.api.Principal;
import io.nxbft.core.message.Request;
import io.nxbft.core.session.SignatureBudget;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Limit;
import io.nxbft.internal.federation.Limits;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.proof.BatchProof;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.Outcome;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Keeps out what the federation's rules would refuse for its principal. Signatures are checked here, on a network thread,
 * because the other replicas take one that fails for this member's fault.
 */
public final class PrincipalCheck {
    // No principal may use more than this part of the member's budget for signatures.
    private static final int SHARES = 4;

    private static final class Usage {
        int cost;

        @Nullable
        Digest credential;
    }

    private final ClientAccess access;
    private final Map<Principal, Usage> thisSecond = new HashMap<>();
    private long second;

    public PrincipalCheck(ClientAccess access) {
        this.access = access;
    }

    /** Why the request may not be admitted, or null. */
    @Nullable
    Outcome refusal(Request request) {
        Lineage lineage = access.lineage();
        Charter charter = lineage.newest();
        if (request.batch().leastProtocol() > charter.rules().protocol()) {
            return Outcome.UNAVAILABLE;
        }
        if (request.batch().has(Batch.GOVERNANCE) || access.isOwn(request.principal())) {
            return null;
        }
        BatchProof proof = request.proof();
        if (proof == null) {
            return access.mayVouchFor(request.principal()) ? null : Outcome.UNPROVEN;
        }
        if (!spend(request.principal(), proof.credential(), charter.limits())) {
            return Outcome.BUSY;
        }
        return proof.check(lineage.federation(), charter) == null ? Outcome.UNPROVEN : null;
    }

    private synchronized boolean spend(Principal principal, Digest credential, Limits limits) {
        long now = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime());
        if (now != second) {
            second = now;
            thisSecond.clear();
        }
        Usage usage = thisSecond.computeIfAbsent(principal, unused -> new Usage());
        if (usage.cost >= limits.get(Limit.SIGNATURES_PER_SECOND) / SHARES) {
            return false;
        }
        usage.cost += credential.equals(usage.credential) ? 1 : 1 + SignatureBudget.NEW_CREDENTIAL_COST;
        usage.credential = credential;
        return true;
    }
}
