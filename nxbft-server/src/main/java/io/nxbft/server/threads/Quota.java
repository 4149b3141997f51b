package io.nxbft.server.threads;

import io.nxbft.api.Principal;
import io.nxbft.core.session.Governance;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Divides something scarce at one replica among its clients. An operator can issue any number of certificates, so its
 * clients share one part, and each principal has a part of that. Nobody may hold more than a multiple of what it leaves, so a
 * newcomer finds room. The caller guards it.
 */
public final class Quota {
    private static final int OPERATOR_TIMES_LEFT = 15;
    private static final int USUAL_TIMES_LEFT = 4;
    // Hostile operators together could take all but crumbs, and then this one could not even vote to remove them.
    private static final int HOME_FRACTION = 32;

    private final @Nullable String home;
    private final int principalTimesLeft;
    private final Map<String, Long> byOperator = new HashMap<>();
    private final Map<Principal, Long> byPrincipal = new HashMap<>();
    private long total;

    /** One that treats all operators alike. */
    public Quota() {
        this(null, USUAL_TIMES_LEFT);
    }

    /** One whose last part is only for the replica's own operator and its clients. */
    public Quota(String home) {
        this(home, USUAL_TIMES_LEFT);
    }

    /** The same, where a principal may hold so many times what is left of its operator's part. */
    public Quota(@Nullable String home, int principalTimesLeft) {
        this.home = home;
        this.principalTimesLeft = principalTimesLeft;
    }

    public long heldBy(Principal principal) {
        return byPrincipal.getOrDefault(principal, 0L);
    }

    public long total() {
        return total;
    }

    /** Whether the principal may have so much more, while all together may have the limit. */
    public boolean hasRoom(Principal principal, long amount, long limit) {
        boolean isGuest = home != null && !home.equals(principal.operator());
        long free = limit - total - (isGuest ? limit / HOME_FRACTION : 0);
        long held = Governance.isOperator(principal) ? 0 : byOperator.getOrDefault(principal.operator(), 0L);
        // What the operator's clients may still take, rounded up.
        long room = -Math.floorDiv(held - OPERATOR_TIMES_LEFT * free, OPERATOR_TIMES_LEFT + 1);
        return amount <= Math.min(room, free) && heldBy(principal) <= principalTimesLeft * (room - amount);
    }

    /** Takes so much if there is room, and returns whether there was. */
    public boolean take(Principal principal, long amount, long limit) {
        boolean room = hasRoom(principal, amount, limit);
        if (room) {
            charge(principal, amount);
        }
        return room;
    }

    public void release(Principal principal, long amount) {
        charge(principal, -amount);
    }

    // An operator that calls as itself is apart from its clients,
    // so that it can revoke those that have used up their part.
    private void charge(Principal principal, long amount) {
        total += amount;
        byPrincipal.merge(principal, amount, Quota::sum);
        if (!Governance.isOperator(principal)) {
            byOperator.merge(principal.operator(), amount, Quota::sum);
        }
    }

    private static @Nullable Long sum(long before, long more) {
        return before + more == 0 ? null : before + more;
    }
}
