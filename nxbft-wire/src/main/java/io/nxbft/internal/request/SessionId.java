package io.nxbft.internal.request;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;

/**
 * Names a session among those of one principal. A client draws it at random, or derives it from a request's key.
 *
 * <p>Every member sees the ids in the order, so an id is no secret. From protocol 2 on, its first 48 bits can reserve the
 * session for its owner. That is part of the id and not a flag, so that a batch keeps its identity when the protocol
 * changes under it.
 */
public record SessionId(long high, long low) implements Encodable, Comparable<SessionId> {
    private static final long KIND_MASK = -1L << 16;
    private static final long GUARDED = 0x9d3c_71e6_a54bL << 16;
    private static final long BOUND = 0x9d3c_71e6_a54cL << 16;

    /** The most characters in a caller's key. */
    public static final int MAX_KEY_LENGTH = 255;

    /** The session that stands for a caller's key, in the library and over HTTP alike. */
    public static SessionId ofKey(String key) {
        return decode(new Decoder(Digest.of(new Encoder().text(key)).toBytes()));
    }

    /** A session that only proven batches may use. */
    public SessionId guarded() {
        return new SessionId(GUARDED | (high & ~KIND_MASK), low);
    }

    /** A session that only batches admitted by this member may use. No newcomer's name may have another's hash code. */
    public SessionId boundTo(String member) {
        return new SessionId(
                BOUND | (high & ~KIND_MASK), (low << Integer.SIZE) | Integer.toUnsignedLong(member.hashCode()));
    }

    public boolean isOpenTo(String admitter, boolean proven) {
        long kind = high & KIND_MASK;
        return kind == GUARDED ? proven : kind != BOUND || (int) low == admitter.hashCode();
    }

    public static SessionId decode(Decoder in) {
        return new SessionId(in.i64(), in.i64());
    }

    @Override
    public void encode(Encoder out) {
        out.i64(high).i64(low);
    }

    @Override
    public int compareTo(SessionId other) {
        return high != other.high ? Long.compare(high, other.high) : Long.compare(low, other.low);
    }
}
