package io.nxbft.core.epoch;

import io.nxbft.core.message.Header;
import java.util.HashMap;
import java.util.Map;

/**
 * Tells a peer that repeats itself from one that was overtaken. A faulty member can bring any vertex sooner than a correct
 * peer does, so a peer's first duplicate of each is not held against it.
 */
final class Duplicates {
    private final int members;
    // For each peer and author, the highest counter that was forgiven. A correct peer sends a chain in order.
    private final Map<String, int[]> forgiven = new HashMap<>();

    Duplicates(int members) {
        this.members = members;
    }

    /** Notes that the peer has sent a vertex which was here already, and returns whether that is free. */
    boolean forgives(String peer, Header vertex) {
        int[] highest = forgiven.computeIfAbsent(peer, unused -> new int[members]);
        boolean first = vertex.counter() > highest[vertex.member()];
        if (first) {
            highest[vertex.member()] = vertex.counter();
        }
        return first;
    }
}
