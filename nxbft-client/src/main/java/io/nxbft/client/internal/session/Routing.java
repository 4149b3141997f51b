package io.nxbft.client.internal.session;

import io.nxbft.client.ClientModel;
import java.util.List;

/** Chooses the replicas for a batch's next attempt. */
final class Routing {
    // Below this a signature would be a noticeable part of a batch's cost.
    private static final int SMALL_BATCH_BYTES = 32 << 10;

    // A larger batch goes through another operator once the own one has this much more to answer.
    private static final int SIGNING_HANDICAP_BYTES = 2 << 20;

    // Answers this slow wait for links and not for processors, and then every member's uplink should carry its part.
    private static final long LINK_BOUND_MILLIS = 100;

    private final Options options;
    private final ReplicaLinks links;
    private final Stamper stamper;

    Routing(Options options, ReplicaLinks links, Stamper stamper) {
        this.options = options;
        this.links = links;
        this.stamper = stamper;
    }

    /** None, if the batch has to wait. */
    List<ReplicaLink> targets(Flight flight, long now) {
        List<ReplicaLink> usable = links.usable(now);
        usable.removeIf(link ->
                flight.awaited.contains(link) || !link.canTake(flight) || !stamper.canUse(flight.outgoing.kind, link));
        if (options.exclusive()) {
            usable.removeIf(link -> !link.member().equals(options.preferred()));
        }
        if (options.model() == ClientModel.BFT) {
            usable.removeIf(link -> flight.results.containsKey(link.member()));
            // The first attempt takes its deadline from the members'
            // clocks, and fewer than a quorum could all be faulty.
            return flight.deadlineMillis == 0 && usable.size() < links.charter().quorum() ? List.of() : usable;
        }
        if (usable.size() > 1) {
            usable.remove(flight.lastRefuser);
        }
        boolean ownIsSlow = false;
        for (ReplicaLink link : usable) {
            ownIsSlow |= isSlow(link, now) && !stamper.needsProof(flight.outgoing.kind, link);
        }
        ReplicaLink best = null;
        for (ReplicaLink link : usable) {
            if (link.member().equals(options.preferred())) {
                return List.of(link);
            }
            best = best == null || cost(flight, link, ownIsSlow, now) < cost(flight, best, ownIsSlow, now)
                    ? link
                    : best;
        }
        return best == null || (stamper.needsProof(flight.outgoing.kind, best) && links.expectsOwnOperator(now))
                ? List.of()
                : List.of(best);
    }

    /**
     * Whether the replicas that could take a copy are all slow themselves. Then the links are full, and each copy would make
     * more batches late.
     */
    boolean othersAreAsSlow(Flight flight, long now) {
        long waitedMillis = now - flight.attemptedAtMillis;
        List<ReplicaLink> others = links.usable(now);
        others.removeAll(flight.awaited);
        return !others.isEmpty() && others.stream().allMatch(link -> waitedMillis < 2 * link.answerMillis(now));
    }

    // The least loaded is also the one that answers soonest, so a slow or distant replica gets less.
    private double cost(Flight flight, ReplicaLink link, boolean ownIsSlow, long now) {
        if (link.wasLate(now) || link.falters(now)) {
            return Double.MAX_VALUE;
        }
        if (!stamper.needsProof(flight.outgoing.kind, link)) {
            return link.load();
        }
        if (flight.weight() < SMALL_BATCH_BYTES) {
            return (double) link.load() + Integer.MAX_VALUE;
        }
        // Another operator's slowness alone proves nothing, and must not earn it more batches.
        return link.load() + (ownIsSlow && isSlow(link, now) ? 0 : SIGNING_HANDICAP_BYTES);
    }

    private static boolean isSlow(ReplicaLink link, long now) {
        return link.answerMillis(now) > LINK_BOUND_MILLIS;
    }
}
