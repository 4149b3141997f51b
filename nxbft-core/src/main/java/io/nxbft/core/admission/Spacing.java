package io.nxbft.core.admission;

import io.nxbft.core.host.Peers;
import io.nxbft.core.host.Self;
import io.nxbft.internal.federation.Charter;
import java.util.function.IntSupplier;

/** Spaces a member's vertices, so that signatures and syncs stay a small cost when members or clients are many. */
final class Spacing {
    // Of a round, by the messages that it costs. Three members sign eight times in one, and six or more twice.
    private static final double SHARE_PER_PAIR = 1.0 / 72;
    // On short links a round takes no time, but every member must still check each vertex of every other.
    private static final double GAP_PER_MEMBER_MILLIS = 0.3;
    private static final double MAX_SHARE = 0.5;
    private static final double MAX_GAP_MILLIS = 25;
    // A lone request's vertex and its vote never wait for each other.
    private static final int BURST = 2;

    // Where a crowd waits, a vertex costs as much as ten of its requests. Syncs slow down as the
    // machine gets busy, so they set the scale: one sync's time for so many requests, and two at most.
    private static final int CROWD = 32;
    private static final double MAX_CROWD_GAP_MILLIS = 5;

    private final Self self;
    private final Peers peers;
    private final IntSupplier heldRequests;
    private final double share;
    private final double leastGapMillis;
    private long signedAtMillis;
    private double syncMillis;
    private double gapMillis;
    private double paidUntilMillis;

    Spacing(Self self, Peers peers, int members, IntSupplier heldRequests) {
        this.heldRequests = heldRequests;
        this.self = self;
        this.leastGapMillis = (members - Charter.MIN_MEMBERS) * GAP_PER_MEMBER_MILLIS;
        this.peers = peers;
        this.share = Math.min(MAX_SHARE, members * members * SHARE_PER_PAIR);
    }

    long nextAtMillis() {
        return (long) (paidUntilMillis - BURST * gapMillis);
    }

    void signed() {
        signedAtMillis = self.nowMillis();
        // A round takes half a round trip.
        double forMembers =
                Math.min(MAX_GAP_MILLIS, Math.max(leastGapMillis, share * peers.quorumRoundTripMillis() / 2));
        double forClients = Math.min(MAX_CROWD_GAP_MILLIS, syncMillis * Math.min(2, heldRequests.getAsInt() / CROWD));
        gapMillis = Math.max(forMembers, forClients);
        paidUntilMillis = Math.min(
                Math.max(paidUntilMillis, (double) self.nowMillis()) + gapMillis,
                self.nowMillis() + (BURST + 1) * gapMillis);
    }

    void synced() {
        syncMillis += (self.nowMillis() - signedAtMillis - syncMillis) / 8;
    }
}
