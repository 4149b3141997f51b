package io.nxbft.client;

import io.nxbft.api.NxbftException;

/** No replica that could be asked still has a position that a {@link Follower} wants, or an event that an {@link EventStream} wants. */
public final class PositionTruncatedException extends NxbftException {
    private final long oldestPosition;

    PositionTruncatedException(long wanted, long oldestPosition) {
        this("position", wanted, oldestPosition);
    }

    PositionTruncatedException(String what, long wanted, long oldestPosition) {
        super(what + " " + wanted + " is truncated; the oldest that can be followed is " + oldestPosition);
        this.oldestPosition = oldestPosition;
    }

    /** {@return the oldest position, or number of an event, that some replica had} */
    public long oldestPosition() {
        return oldestPosition;
    }

    @Override
    public boolean isRetrySafe() {
        return true;
    }
}
