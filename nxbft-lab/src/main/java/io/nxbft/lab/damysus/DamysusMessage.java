package io.nxbft.lab.damysus;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Signature;
import io.nxbft.internal.federation.Charter;
import io.nxbft.lab.baseline.PayloadStore;
import java.util.List;

/** What one member sends to another. */
sealed interface DamysusMessage extends Encodable {
    static Encodable decode(Decoder in) {
        return switch (in.u8()) {
            case PayloadStore.Fetch.TAG -> new PayloadStore.Fetch(Digest.decode(in));
            case 1 -> new Proposal(Block.decode(in), Signature.decode(in));
            case 2 -> new Vote(BlockId.decode(in), Signature.decode(in));
            case 3 -> new Beat(in.list(Charter.MAX_MEMBERS, NewView::decode), in.varint(), in.varint());
            case 4 -> new Fetch(BlockId.decode(in), in.varint());
            default -> throw new MalformedException("a note has an unknown tag");
        };
    }

    /** The only block that the view's leader can sign. */
    record Proposal(Block block, Signature signature) implements DamysusMessage {
        @Override
        public void encode(Encoder out) {
            out.u8(1).put(block).put(signature);
        }
    }

    record Vote(BlockId block, Signature signature) implements DamysusMessage {
        @Override
        public void encode(Encoder out) {
            out.u8(2).put(block).put(signature);
        }
    }

    /** A member votes in no view before this one, and this is the highest block that it has prepared. */
    record NewView(int member, int view, BlockId prepared, Signature signature) implements Encodable {
        static NewView decode(Decoder in) {
            return new NewView(in.u8(), in.varint(), BlockId.decode(in), Signature.decode(in));
        }

        @Override
        public void encode(Encoder out) {
            out.u8(member).varint(view).put(prepared).put(signature);
        }
    }

    /**
     * Where the sender stands, and up to which view it wants the chain to go on. While votes make certificates, nobody needs a
     * new-view message, so those go only with this.
     *
     * @param entered of the sender, and of all that it knows to have come as far
     */
    record Beat(List<NewView> entered, int busyUntilView, int executedView) implements DamysusMessage {
        @Override
        public void encode(Encoder out) {
            out.u8(3).list(entered).varint(busyUntilView).varint(executedView);
        }
    }

    /** Asks for a block, and its ancestors above a view. */
    record Fetch(BlockId block, int aboveView) implements DamysusMessage {
        @Override
        public void encode(Encoder out) {
            out.u8(4).put(block).varint(aboveView);
        }
    }
}
