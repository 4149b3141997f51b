package io.nxbft.internal.federation;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;

/**
 * Where an epoch ended.
 *
 * @param wave that of the last root, or 0 if the epoch ordered nothing
 * @param root the member that made that root
 * @param reach for each member, the counter of its last ordered vertex
 * @param history the running digest of every vertex ever ordered
 * @param timeMillis the agreed time
 */
public record EpochEnd(long epoch, Digest record, int wave, int root, int[] reach, Digest history, long timeMillis)
        implements Encodable {
    /** What comes before a federation's first epoch. */
    public static final EpochEnd NOTHING = new EpochEnd(0, Digest.ZERO, 0, 0, new int[0], Digest.ZERO, 0);

    public static EpochEnd decode(Decoder in) {
        return new EpochEnd(
                in.i64(),
                Digest.decode(in),
                in.varint(),
                in.varint(),
                in.varints(Charter.MAX_MEMBERS),
                Digest.decode(in),
                in.i64());
    }

    @Override
    public void encode(Encoder out) {
        out.i64(epoch)
                .put(record)
                .varint(wave)
                .varint(root)
                .varints(reach)
                .put(history)
                .i64(timeMillis);
    }
}
