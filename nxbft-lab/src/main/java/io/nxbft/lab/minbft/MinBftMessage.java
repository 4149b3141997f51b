package io.nxbft.lab.minbft;

import io.nxbft.core.message.Request;
import io.nxbft.core.message.SignedVertex;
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
sealed interface MinBftMessage extends Encodable {
    static Encodable decode(Decoder in) {
        return switch (in.u8()) {
            case PayloadStore.Fetch.TAG -> new PayloadStore.Fetch(Digest.decode(in));
            case 1 -> new Certified(in.u8(), in.varint(), Step.decode(in), Signature.decode(in));
            case 2 -> new Beat(in.varints(Charter.MAX_MEMBERS), in.varint());
            case 3 -> new Fetch(in.varints(Charter.MAX_MEMBERS));
            case 4 -> new Forward(in.list(SignedVertex.MAX_REQUEST_BYTES, Request::decode));
            default -> throw new MalformedException("a note has an unknown tag");
        };
    }

    /** A step with its unique identifier. */
    record Certified(int member, int counter, Step step, Signature signature) implements MinBftMessage {
        @Override
        public void encode(Encoder out) {
            out.u8(1).u8(member).varint(counter).put(step).put(signature);
        }
    }

    /**
     * Where the sender stands.
     *
     * @param clock how many steps of each member it has taken in
     * @param wantedView the paper's REQ-VIEW-CHANGE
     */
    record Beat(int[] clock, int wantedView) implements MinBftMessage {
        @Override
        public void encode(Encoder out) {
            out.u8(2).varints(clock).varint(wantedView);
        }
    }

    /** Asks for each member's steps above a counter. */
    record Fetch(int[] clock) implements MinBftMessage {
        @Override
        public void encode(Encoder out) {
            out.u8(3).varints(clock);
        }
    }

    record Forward(List<Request> requests) implements MinBftMessage {
        @Override
        public void encode(Encoder out) {
            out.u8(4).list(requests);
        }
    }
}
