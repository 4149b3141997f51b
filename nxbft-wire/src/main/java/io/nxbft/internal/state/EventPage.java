package io.nxbft.internal.state;

import io.nxbft.api.Codec;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;

/**
 * Answers an {@link EventQuery}.
 *
 * @param oldest the sequence number of the oldest event that is kept; if the query lies below it, there are no events
 * @param next where to go on; it passes the events that the follower does not want or may not see
 */
public record EventPage(long oldest, long next, List<Item> events) implements Encodable {
    public static final int MAX_EVENTS = 1024;

    /** No event is added to a page that is this large. */
    public static final int FULL_BYTES = 256 << 10;

    /** An event of the largest size grows by a third as JSON, where bytes are Base64. */
    public static final int MAX_EVENT_BYTES = 3 << 19;

    /** One event, and the position and the agreed time of the transaction that emitted it. */
    public record Item(long sequence, long position, long timeMillis, byte[] content) implements Encodable {
        static Item decode(Decoder in) {
            return new Item(in.i64(), in.i64(), in.i64(), in.bytes(MAX_EVENT_BYTES));
        }

        /** One line of JSON, for an event that was asked for as JSON. There, a line break can only be white space. */
        public String json() {
            return "{\"sequence\":" + sequence + ",\"position\":" + position + ",\"time\":\""
                    + Instant.ofEpochMilli(timeMillis) + "\",\"value\":"
                    + Codec.TEXT
                            .decode(ByteBuffer.wrap(content))
                            .replace('\n', ' ')
                            .replace('\r', ' ') + "}";
        }

        @Override
        public void encode(Encoder out) {
            out.i64(sequence).i64(position).i64(timeMillis).bytes(content);
        }
    }

    public static EventPage decode(Decoder in) {
        return new EventPage(in.i64(), in.i64(), in.list(MAX_EVENTS, Item::decode));
    }

    /** Whether events that the query asked for are no longer kept. */
    public boolean misses(EventQuery query) {
        return query.from() > EventQuery.OLDEST && query.from() < oldest;
    }

    @Override
    public void encode(Encoder out) {
        out.i64(oldest).i64(next).list(events);
    }
}
