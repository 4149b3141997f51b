package io.nxbft.core.session;

import io.nxbft.core.message.Request;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.federation.Rules;
import io.nxbft.internal.proof.BatchProof;
import io.nxbft.internal.proof.Signatory;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.Outcome;
import org.jspecify.annotations.Nullable;

/** Decides, within one epoch and alike on every replica, whose word names a request's principal. */
final class Provenance {
    /** What stands behind the principal. */
    enum Standing {
        /** Its own operator admitted the request, or it signed. */
        PROVEN(null),
        /** Only the word of another operator, which this federation accepts. */
        VOUCHED(null),
        UNPROVEN(Outcome.UNPROVEN),
        REVOKED(Outcome.REVOKED),
        /** Not checked for lack of budget. Every member has seen its signature by now, and any may carry it again. */
        UNCHECKED(Outcome.UNKNOWN);

        private final @Nullable Outcome refusal;

        Standing(@Nullable Outcome refusal) {
            this.refusal = refusal;
        }

        @Nullable
        Outcome refusal() {
            return refusal;
        }
    }

    private final EpochRecord epoch;
    private final SignatureBudget budget;

    Provenance(EpochRecord epoch, SignatureBudget budget) {
        this.epoch = epoch;
        this.budget = budget;
    }

    SignatureBudget budget() {
        return budget;
    }

    Standing of(Request request, String admitter, Governance governance, long timeMillis) {
        String operator = request.principal().operator();
        if (operator.equals(admitter)) {
            return Standing.PROVEN;
        }
        Charter charter = epoch.charter();
        BatchProof proof = request.proof();
        // A decree carries its operator's own signature, and never reaches the application.
        if (request.batch().has(Batch.GOVERNANCE)) {
            return Standing.VOUCHED;
        }
        if (proof == null) {
            return charter.rules().principals() == Rules.PrincipalPolicy.PROVEN ? Standing.UNPROVEN : Standing.VOUCHED;
        }
        // Only its admitter looks at a read, so a read must leave the budget as the others have it.
        boolean shared = !request.batch().has(Batch.READ);
        if (shared && !budget.spend(admitter, proof, charter.limits(), timeMillis)) {
            return Standing.UNCHECKED;
        }
        Signatory signatory = proof.check(epoch.federation(), charter);
        if (signatory == null) {
            if (shared) {
                budget.forged(admitter);
            }
            return Standing.UNPROVEN;
        }
        boolean lapsed = signatory.expiresMillis() < timeMillis
                || governance.isRevoked(new Governance.Revoked(operator, signatory.serial()));
        return lapsed ? Standing.REVOKED : Standing.PROVEN;
    }
}
