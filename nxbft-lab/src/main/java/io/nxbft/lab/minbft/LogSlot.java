package io.nxbft.lab.minbft;

import io.nxbft.lab.baseline.PayloadStore;
import org.jspecify.annotations.Nullable;

/** One place in the order that a primary has proposed: a payload, or the start of its view. */
final class LogSlot {
    /** Later views come after all of an earlier one. */
    record Place(int view, int counter) implements Comparable<Place> {
        @Override
        public int compareTo(Place other) {
            return view != other.view ? Integer.compare(view, other.view) : Integer.compare(counter, other.counter);
        }

        boolean isBefore(Place other) {
            return compareTo(other) < 0;
        }
    }

    final Place place;
    final long sequence;
    // Both are let go of once the slot is executed.
    @Nullable
    LogSlot parent;

    PayloadStore.@Nullable Held payload;
    /** One bit for each member. */
    long supporters;

    LogSlot(Place place, @Nullable LogSlot parent, PayloadStore.@Nullable Held payload) {
        this.place = place;
        this.sequence = parent == null ? 0 : parent.sequence + 1;
        this.parent = parent;
        this.payload = payload;
    }
}
