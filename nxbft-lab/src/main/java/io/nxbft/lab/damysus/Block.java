package io.nxbft.lab.damysus;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import java.util.List;

/** A link of the chain. It names its payloads, which may hold most of an admission window. */
record Block(BlockId link, Justification justification, List<Digest> payloads) implements Encodable {
    static final int MAX_PAYLOADS = 8;

    static Block of(int view, Justification justification, List<Digest> payloads) {
        Digest digest = Digest.of(new Encoder()
                .text("damysus/block")
                .varint(view)
                .put(justification)
                .list(payloads));
        return new Block(new BlockId(view, digest), justification, payloads);
    }

    static Block decode(Decoder in) {
        return of(in.varint(), Justification.decode(in), in.list(MAX_PAYLOADS, Digest::decode));
    }

    int view() {
        return link.view();
    }

    BlockId parent() {
        return justification.parent();
    }

    @Override
    public void encode(Encoder out) {
        out.varint(view()).put(justification).list(payloads);
    }
}
