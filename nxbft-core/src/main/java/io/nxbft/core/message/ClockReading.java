package io.nxbft.core.message;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;

/**
 * The sender's clocks. It goes with each heartbeat, so that a wrong clock can be named and a link's delay measured.
 *
 * @param wallMillis what its wall clock shows
 * @param believedMillis what it takes the time to be, which differs after a jump of that clock
 * @param compared whether it has held that against enough other clocks since its start
 * @param sentAtMillis its steady clock
 * @param echoMillis the receiver's steady clock as last heard, plus the time since then; negative if it was never heard
 */
public record ClockReading(long wallMillis, long believedMillis, boolean compared, long sentAtMillis, long echoMillis)
        implements Extension {
    static ClockReading decode(Decoder in) {
        return new ClockReading(in.i64(), in.i64(), in.bool(), in.i64(), in.i64());
    }

    @Override
    public void encode(Encoder out) {
        out.i64(wallMillis).i64(believedMillis).bool(compared).i64(sentAtMillis).i64(echoMillis);
    }
}
