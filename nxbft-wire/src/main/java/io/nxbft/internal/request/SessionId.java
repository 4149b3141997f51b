package io.nxbft.internal.request;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;

/** Names a session among those of one principal. A client draws it at random, or derives it from a request's key. */
public record SessionId(long high, long low) implements Encodable, Comparable<SessionId> {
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
