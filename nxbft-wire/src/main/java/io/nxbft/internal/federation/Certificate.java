package io.nxbft.internal.federation;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import java.util.List;

/** An epoch record with its members' signatures. A {@link Lineage} says whether they suffice. */
public record Certificate(EpochRecord record, List<Vote> votes) implements Encodable {
    public Certificate {
        votes = List.copyOf(votes);
    }

    public static Certificate decode(Decoder in) {
        return new Certificate(EpochRecord.decode(in), Vote.decodeList(in));
    }

    public long number() {
        return record.number();
    }

    @Override
    public void encode(Encoder out) {
        out.put(record).list(votes);
    }
}
