package io.nxbft.lab.damysus;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;

/** Names a block. */
record BlockId(int view, Digest block) implements Encodable {
    static final BlockId GENESIS = new BlockId(0, Digest.ZERO);

    static BlockId decode(Decoder in) {
        return new BlockId(in.varint(), Digest.decode(in));
    }

    @Override
    public void encode(Encoder out) {
        out.varint(view).put(block);
    }
}
