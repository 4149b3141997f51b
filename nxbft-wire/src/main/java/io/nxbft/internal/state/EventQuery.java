package io.nxbft.internal.state;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;

/**
 * Asks for a topic's events.
 *
 * @param prefix what their keys start with
 * @param from the sequence number of the first, or one of the constants here
 * @param json whether they should come as JSON text
 */
public record EventQuery(String topic, String prefix, long from, boolean json) implements Encodable {
    /** The oldest event that is still kept. */
    public static final long OLDEST = 0;

    /** The next event to be emitted. The answer is at once, and only says its number. */
    public static final long NEXT = -1;

    public static final int MAX_TEXT_BYTES = 4096;

    public EventQuery {
        if (from < NEXT) {
            throw new IllegalArgumentException("events are numbered from 1");
        }
    }

    public static EventQuery decode(Decoder in) {
        return new EventQuery(in.text(MAX_TEXT_BYTES), in.text(MAX_TEXT_BYTES), in.i64(), in.bool());
    }

    public EventQuery from(long sequence) {
        return new EventQuery(topic, prefix, sequence, json);
    }

    @Override
    public void encode(Encoder out) {
        out.text(topic).text(prefix).i64(from).bool(json);
    }
}
