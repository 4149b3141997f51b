package io.nxbft.lab.damysus;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Signature;
import io.nxbft.internal.federation.Charter;
import java.util.List;

/**
 * Why a block may extend its parent.
 *
 * @param certified whether the signatures are a quorum's votes for the parent in the view just before. If not, there is one:
 *     an accumulator's word that none of a quorum has prepared anything higher.
 */
record Justification(BlockId parent, boolean certified, List<Signed> signatures) implements Encodable {
    static final Justification START = new Justification(BlockId.GENESIS, true, List.of());

    /** A trusted component's signature. */
    record Signed(int member, Signature signature) implements Encodable {
        @Override
        public void encode(Encoder out) {
            out.u8(member).put(signature);
        }
    }

    static Justification decode(Decoder in) {
        return new Justification(
                BlockId.decode(in),
                in.bool(),
                in.list(Charter.MAX_MEMBERS, item -> new Signed(item.u8(), Signature.decode(item))));
    }

    @Override
    public void encode(Encoder out) {
        out.put(parent).bool(certified).list(signatures);
    }
}
