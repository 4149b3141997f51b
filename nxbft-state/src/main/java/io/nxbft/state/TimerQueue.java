package io.nxbft.state;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.state.store.Region;
import io.nxbft.state.store.Rows;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Finds the timers that are due. A timer has two rows: its time under its key, and its key under its time. */
final class TimerQueue {
    private static final int KEY_OFFSET = 1 + Long.BYTES;
    private static final byte[] END = Rows.afterAll(Region.TIMER_QUEUE.start());

    private final Rows rows;

    /** No row of the queue is below this. Searching from here passes by the deleted ones that the store still holds. */
    private byte[] front = Region.TIMER_QUEUE.start();

    private long frontMillis;
    private boolean exact;

    TimerQueue(Rows rows) {
        this.rows = rows;
    }

    static byte[] queueKey(long timeMillis, byte[] timerKey) {
        return new Encoder()
                .raw(Region.TIMER_QUEUE.start())
                .i64(timeMillis)
                .raw(timerKey)
                .toBytes();
    }

    static byte[] timerKey(byte[] queueKey) {
        return Arrays.copyOfRange(queueKey, KEY_OFFSET, queueKey.length);
    }

    /** Must be told of each row of the queue that is set or deleted, also if that is rolled back. */
    void touched(byte[] queueKey) {
        if (Arrays.compareUnsigned(queueKey, front) <= 0) {
            front = queueKey;
            exact = false;
        }
    }

    /** The time of the first timer, or {@link Long#MAX_VALUE}. */
    long nextMillis() {
        if (!exact) {
            byte[] from = front;
            front = END;
            frontMillis = Long.MAX_VALUE;
            rows.visit(from, END, false, (key, value) -> {
                front = key;
                frontMillis = new Decoder(key, 1, Long.BYTES).i64();
                return false;
            });
            exact = true;
        }
        return frontMillis;
    }

    /** The queue's first row, if it is due. */
    byte @Nullable [] due(long nowMillis) {
        return nextMillis() <= nowMillis ? front : null;
    }
}
