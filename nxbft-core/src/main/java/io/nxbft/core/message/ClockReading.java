package io.nxbft.core.message;

import io.nxbft.internal.codec.Encoder;

/** What the sender's wall clock shows. It goes with each heartbeat, so that a wrong clock can be named. */
public record ClockReading(long wallMillis) implements Extension {
    @Override
    public void encode(Encoder out) {
        out.i64(wallMillis);
    }
}
