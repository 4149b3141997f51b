package io.nxbft.internal.federation;

import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Purpose;
import java.util.List;

/** A command to the federation's governance. Those that change anything are signed by an operator's replica key. */
public sealed interface Decree extends Encodable {
    static Decree decode(Decoder in) {
        return switch (in.u8()) {
            case 0 -> new ListOpen();
            case 1 -> new Approve(Charter.decode(in), Vote.decode(in));
            case 2 -> new Revoke(Bytes.decode(in, Revoke.MAX_SERIAL_BYTES), in.i64(), Vote.decode(in));
            default -> throw new MalformedException("a governance command has an unknown tag");
        };
    }

    /** Changes nothing. Like every decree, it is answered with an {@link Agenda}. */
    record ListOpen() implements Decree {
        @Override
        public void encode(Encoder out) {
            out.u8(0);
        }
    }

    /** Approves the next charter under protocol 1. The first approval proposes it. Later protocols use a {@link Stance}. */
    record Approve(Charter next, Vote vote) implements Decree {
        @Override
        public void encode(Encoder out) {
            out.u8(1).put(next).put(vote);
        }
    }

    /** Withdraws one of the signer's own client certificates, until it would have expired anyway. */
    record Revoke(Bytes serial, long expiresMillis, Vote vote) implements Decree {
        public static final int MAX_SERIAL_BYTES = 21;
        public static final int MAX_PER_MEMBER = 10_000;

        public static Digest digest(Digest federation, Bytes serial, long expiresMillis) {
            return Digest.of(Purpose.REVOCATION.in(federation).put(serial).i64(expiresMillis));
        }

        @Override
        public void encode(Encoder out) {
            out.u8(2).put(serial).i64(expiresMillis).put(vote);
        }
    }

    /**
     * The charter in force, and the changes that are proposed to it.
     *
     * @param open each with its proposer's approval first
     */
    record Agenda(Charter current, List<Change> open) implements Encodable {
        public static final int MAX_OPEN = 2 * Charter.MAX_MEMBERS;

        public static Agenda decode(Decoder in) {
            return new Agenda(Charter.decode(in), in.list(MAX_OPEN, Change::decode));
        }

        @Override
        public void encode(Encoder out) {
            out.put(current).list(open);
        }
    }
}
