package io.nxbft.core.message;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;

/** Why the sender refuses a connection: it still hears another process that has the receiver's keys. */
public record SeatTaken(String otherAddress) implements Extension {
    static SeatTaken decode(Decoder in) {
        return new SeatTaken(in.text(512));
    }

    @Override
    public void encode(Encoder out) {
        out.text(otherAddress);
    }
}
