package io.nxbft.internal.request;

import io.nxbft.api.Principal;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;

/** The encoding of a principal, which as public API carries none itself. */
public final class Principals {
    /** The longest encoding. */
    public static final int MAX_BYTES = 2 * (2 + 3 * Principal.MAX_LENGTH);

    private Principals() {}

    public static Principal decode(Decoder in) {
        return new Principal(in.text(3 * Principal.MAX_LENGTH), in.text(3 * Principal.MAX_LENGTH));
    }

    public static void encode(Principal principal, Encoder out) {
        out.text(principal.operator()).text(principal.name());
    }
}
