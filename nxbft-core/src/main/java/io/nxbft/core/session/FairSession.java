package io.nxbft.core.session;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.request.Reply;
import java.util.NavigableMap;
import java.util.TreeMap;

/** What protocol 2 remembers of one session. */
final class FairSession {
    /**
     * The first reply to a batch. If its results were too large to keep, it says only that nothing more is known.
     *
     * @param keyed whether it outlives the session's floor
     */
    record Result(Reply reply, Fingerprint commands, boolean keyed, long expiresAtMillis, Shares.Holder holder)
            implements Encodable {
        private static final long OVERHEAD_BYTES = 256;

        static Result decode(Decoder in) {
            return new Result(Reply.decode(in), Fingerprint.decode(in), in.bool(), in.i64(), Shares.Holder.decode(in));
        }

        long weight() {
            return OVERHEAD_BYTES + reply.results().length;
        }

        @Override
        public void encode(Encoder out) {
            out.put(reply).put(commands).bool(keyed).i64(expiresAtMillis).put(holder);
        }
    }

    final Session.Key key;
    final NavigableMap<Long, Result> results = new TreeMap<>();
    long floor;
    long expiresAtMillis;

    /** Whoever last kept the session alive pays for it. */
    Shares.Holder holder;

    /** Nothing in the session expires before this. It is no part of the replicated state. */
    long reviewAtMillis;

    FairSession(Session.Key key, long floor, long expiresAtMillis, Shares.Holder holder) {
        this.key = key;
        this.floor = floor;
        this.expiresAtMillis = expiresAtMillis;
        this.holder = holder;
        this.reviewAtMillis = expiresAtMillis;
    }
}
