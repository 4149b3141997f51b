package io.nxbft.core.message;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;

/**
 * The newest revision of the charter whose share of the seed is on the sender's disk.
 *
 * @param asks whether the sender still keeps older shares, and waits to hear the same of the receiver
 */
public record ShareHeld(int revision, boolean asks) implements Extension {
    static ShareHeld decode(Decoder in) {
        return new ShareHeld(in.varint(), in.bool());
    }

    @Override
    public void encode(Encoder out) {
        out.varint(revision).bool(asks);
    }
}
