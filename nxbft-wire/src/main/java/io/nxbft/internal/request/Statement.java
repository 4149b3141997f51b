package io.nxbft.internal.request;

import io.nxbft.api.Principal;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Purpose;

/**
 * What members sign for a receipt: this principal's command gave this result at this position.
 *
 * @param revision that of the charter whose members sign
 * @param result the command's entry, as a {@link Reply} has it
 */
public record Statement(int revision, long position, Principal principal, Digest command, Digest result) {
    public Digest digest(Digest federation) {
        Encoder out = Purpose.RECEIPT.in(federation).varint(revision).i64(position);
        return Digest.of(out.text(principal.operator())
                .text(principal.name())
                .put(command)
                .put(result));
    }
}
