package io.nxbft.core.epoch;

import io.nxbft.core.dag.Clocks;
import io.nxbft.core.message.Header;

/** The newest vertices of an epoch that carry work, by member. */
public final class Work {
    private final int[] newest;
    private final int[] newestAsk;

    Work(int members) {
        newest = new int[members];
        newestAsk = new int[members];
    }

    void note(Header vertex) {
        if (vertex.hasWork()) {
            newest[vertex.member()] = vertex.counter();
        }
        if (vertex.has(Header.ASKS_FOR_TIME)) {
            newestAsk[vertex.member()] = vertex.counter();
        }
    }

    public boolean isWithin(int[] reach) {
        return Clocks.covers(reach, newest);
    }

    /** Whether every vertex that asks for time is within one of these two. */
    public boolean asksAreWithin(int[] reach, int[] other) {
        for (int member = 0; member < newestAsk.length; member++) {
            if (newestAsk[member] > Math.max(reach[member], other[member])) {
                return false;
            }
        }
        return true;
    }
}
