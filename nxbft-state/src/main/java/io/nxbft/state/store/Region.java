package io.nxbft.state.store;

import io.nxbft.internal.codec.Encoder;
import java.nio.charset.StandardCharsets;

/** What a row is, as the first byte of its key says. Their order is format. */
public enum Region {
    /** One row: the version in force, and the bytes in use. */
    SUMMARY,
    /** For each topic, its numbers and its newest events. */
    TOPIC_HEADS,
    /** A topic's older events, many to a row. */
    TOPIC_SEGMENTS,
    /** Timers by their time. */
    TIMER_QUEUE,
    /** Their times by their key. */
    TIMER_TIMES,
    TABLES;

    public byte[] start() {
        return new byte[] {(byte) ordinal()};
    }

    /** What the keys of one table, timer or topic start with. */
    public byte[] prefix(String name) {
        return new Encoder()
                .raw(start())
                .raw(name.getBytes(StandardCharsets.US_ASCII))
                .u8(0)
                .toBytes();
    }
}
