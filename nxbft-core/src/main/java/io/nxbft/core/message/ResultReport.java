package io.nxbft.core.message;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import java.util.List;

/**
 * Running sums over the digests of the sender's results. Members start summing at different positions, so only the
 * difference between two samples can be compared.
 *
 * @param run changes whenever the sender's state is replaced, which voids what it said before
 * @param orders a fingerprint of the {@link FailOrders} that it holds
 * @param samples by rising position
 */
public record ResultReport(long run, long orders, List<Sample> samples) implements Extension {
    public static final int MAX_SAMPLES = 2048;

    /** The sum after the batch that ends at this position. */
    public record Sample(long position, long sum) implements Encodable {
        @Override
        public void encode(Encoder out) {
            out.i64(position).i64(sum);
        }
    }

    static ResultReport decode(Decoder in) {
        return new ResultReport(in.i64(), in.i64(), in.list(MAX_SAMPLES, each -> new Sample(each.i64(), each.i64())));
    }

    @Override
    public void encode(Encoder out) {
        out.i64(run).i64(orders).list(samples);
    }
}
