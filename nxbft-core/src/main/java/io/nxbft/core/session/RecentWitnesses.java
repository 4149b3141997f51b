package io.nxbft.core.session;

import java.util.HashSet;
import java.util.Set;

/**
 * The receipts that this replica has signed in the last second of agreed time. A retry takes a few bytes, and its result
 * may be a MiB to hash, so one member could else keep every executor busy. This is not replicated state.
 */
final class RecentWitnesses {
    private static final long PERIOD_MILLIS = 1000;

    private record Key(String collector, long position) {}

    private final Set<Key> signed = new HashSet<>();
    private long period;

    /** Notes a receipt, and returns whether it is to be signed. */
    boolean isDue(String collector, long position, long timeMillis) {
        if (timeMillis / PERIOD_MILLIS != period) {
            period = timeMillis / PERIOD_MILLIS;
            signed.clear();
        }
        return signed.add(new Key(collector, position));
    }
}
