package io.nxbft.core.admission;

import io.nxbft.core.host.Peers;
import io.nxbft.core.host.Self;

/** Spaces a member's vertices by a fraction of a round, so that signatures stay a small cost when members are many. */
final class Spacing {
    // Of a round. Three members sign eight times in one, and twelve or more twice.
    private static final double SHARE_PER_MEMBER = 1.0 / 24;
    private static final double MAX_SHARE = 0.5;
    private static final double MAX_GAP_MILLIS = 25;
    // A lone request's vertex and its vote never wait for each other.
    private static final int BURST = 2;

    private final Self self;
    private final Peers peers;
    private final double share;
    private double gapMillis;
    private double paidUntilMillis;

    Spacing(Self self, Peers peers, int members) {
        this.self = self;
        this.peers = peers;
        this.share = Math.min(MAX_SHARE, members * SHARE_PER_MEMBER);
    }

    long nextAtMillis() {
        return (long) (paidUntilMillis - BURST * gapMillis);
    }

    // A round takes half a round trip.
    void signed() {
        gapMillis = Math.min(MAX_GAP_MILLIS, share * peers.quorumRoundTripMillis() / 2);
        paidUntilMillis = Math.min(
                Math.max(paidUntilMillis, (double) self.nowMillis()) + gapMillis,
                self.nowMillis() + (BURST + 1) * gapMillis);
    }
}
