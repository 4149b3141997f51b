package io.nxbft.internal.request;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import org.jspecify.annotations.Nullable;

/** Tells one batch from all others of its principal. */
public record RequestId(SessionId session, long sequence) implements Encodable {
    /** What the batch's receipt is to name, if anything. */
    public static @Nullable RequestId namedBy(Batch batch) {
        return batch.has(Batch.NAMED) ? new RequestId(batch.session(), batch.sequence()) : null;
    }

    public static RequestId decode(Decoder in) {
        return new RequestId(SessionId.decode(in), in.i64());
    }

    @Override
    public void encode(Encoder out) {
        out.put(session).i64(sequence);
    }
}
