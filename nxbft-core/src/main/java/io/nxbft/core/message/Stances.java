package io.nxbft.core.message;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.federation.Stance;
import java.util.List;

/** Operators' stances that the receiver's {@link Bulletin} shows it to lack. */
public record Stances(List<Stance> stances) implements Extension {
    public static final int MAX_STANCES = 8;

    static Stances decode(Decoder in) {
        return new Stances(in.list(MAX_STANCES, Stance::decode));
    }

    @Override
    public void encode(Encoder out) {
        out.list(stances);
    }
}
