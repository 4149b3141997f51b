package io.nxbft.core.message;

import io.nxbft.enclave.KeyClaim;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Readiness;
import io.nxbft.internal.federation.Software;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the sender runs, and where it stands on changes of charter.
 *
 * @param founding that of its data, or zero if it has none
 * @param revision that of its newest charter
 * @param settled whether it has seen an epoch commit under that charter, after which a removed member may go
 * @param serials for each member of that charter, the serial of the stance that the sender holds, or 0
 * @param firstKey the enclave key that a newcomer would start with
 */
public record Bulletin(
        Software software,
        Digest founding,
        int revision,
        boolean settled,
        List<Long> serials,
        List<Readiness> readiness,
        @Nullable KeyClaim firstKey)
        implements Extension {
    static Bulletin decode(Decoder in) {
        return new Bulletin(
                Software.decode(in),
                Digest.decode(in),
                in.varint(),
                in.bool(),
                in.list(Charter.MAX_MEMBERS, Decoder::i64),
                in.list(Readiness.MAX_CHARTERS, Readiness::decode),
                in.optional(KeyClaim::decode));
    }

    @Override
    public void encode(Encoder out) {
        out.put(software).put(founding).varint(revision).bool(settled).varint(serials.size());
        serials.forEach(out::i64);
        out.list(readiness).optional(firstKey);
    }
}
