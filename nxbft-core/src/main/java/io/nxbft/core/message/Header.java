package io.nxbft.core.message;

import io.nxbft.enclave.Stamp;
import org.jspecify.annotations.Nullable;

/**
 * All that the protocol needs of a vertex. The requests stay with the host.
 *
 * @param edges for each member, the counter of its newest vertex that the author held and may name, or 0
 * @param requestBytes the size of its requests, 0 if it has none
 * @param flags always 0 unless a pilot orders the epoch
 */
public record Header(
        Stamp stamp,
        int[] edges,
        long timestampMillis,
        int requestBytes,
        @Nullable Motion motion,
        int flags) {
    /** It left before it was on its author's disk, and so is no vote. */
    public static final int UNSYNCED = 2;

    /** Its author wants a vertex from every member, since agreed time has gone stale. */
    public static final int ASKS_FOR_TIME = 4;

    public Header(Stamp stamp, int[] edges, long timestampMillis, int requestBytes, @Nullable Motion motion) {
        this(stamp, edges, timestampMillis, requestBytes, motion, 0);
    }

    public int member() {
        return stamp.member();
    }

    public int counter() {
        return stamp.counter();
    }

    public int round() {
        return stamp.round();
    }

    public boolean has(int flag) {
        return (flags & flag) != 0;
    }

    /** Whether members must go on signing until it is ordered. */
    public boolean hasWork() {
        return requestBytes > 0 || motion != null || has(ASKS_FOR_TIME);
    }
}
