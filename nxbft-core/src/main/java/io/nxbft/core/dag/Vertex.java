package io.nxbft.core.dag;

import io.nxbft.core.message.Header;
import org.jspecify.annotations.Nullable;

/**
 * A vertex in the DAG. The counters are of its author's chain up to and including this vertex, and 0 means none.
 *
 * @param reach its whole history, itself included: each member's vertices form a chain, so one counter each says it all
 * @param firstInRound the author's first vertex of this round
 * @param lastSynced the newest that does not say that it is unsynced
 * @param lastMotion the newest that carries a motion
 * @param chainWeight what the work in the whole chain weighs
 */
public record Vertex(Header header, int[] reach, int firstInRound, int lastSynced, int lastMotion, long chainWeight) {
    /** What a vertex with work weighs besides its requests, so that small ones are bounded in number too. */
    static final int WORK_WEIGHT = 8 << 10;

    static Vertex after(@Nullable Vertex previous, Header header, int[] reach) {
        int counter = header.counter();
        int synced = previous == null ? 0 : previous.lastSynced;
        int moved = previous == null ? 0 : previous.lastMotion;
        long weight = previous == null ? 0 : previous.chainWeight;
        return new Vertex(
                header,
                reach,
                previous != null && previous.round() == header.round() ? previous.firstInRound : counter,
                header.has(Header.UNSYNCED) ? synced : counter,
                header.motion() == null ? moved : counter,
                weight + (header.hasWork() ? WORK_WEIGHT + header.requestBytes() : 0));
    }

    public int member() {
        return header.member();
    }

    public int counter() {
        return header.counter();
    }

    public int round() {
        return header.round();
    }

    public boolean reaches(Vertex other) {
        return reach[other.member()] >= other.counter();
    }
}
