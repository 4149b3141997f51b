package io.nxbft.internal.client;

import io.nxbft.api.Principal;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.Principals;
import io.nxbft.internal.request.Reply;

/**
 * One executed batch, as followers get it.
 *
 * @param input the commands as the batch has them, of which those that have a result ran
 * @param results as a {@link Reply} has them
 */
public record JournalEntry(long position, long timeMillis, Principal principal, byte[] input, byte[] results)
        implements Encodable {
    public static JournalEntry decode(Decoder in) {
        return new JournalEntry(
                in.i64(),
                in.i64(),
                Principals.decode(in),
                in.bytes(Batch.MAX_BYTES),
                in.bytes(Reply.MAX_RESULTS_BYTES));
    }

    public int count() {
        return Reply.countEntries(results);
    }

    @Override
    public void encode(Encoder out) {
        Principals.encode(principal, out.i64(position).i64(timeMillis));
        out.bytes(input).bytes(results);
    }
}
