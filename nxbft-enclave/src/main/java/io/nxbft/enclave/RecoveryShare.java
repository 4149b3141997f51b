package io.nxbft.enclave;

import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Purpose;
import io.nxbft.internal.federation.Charter;
import java.util.List;

/**
 * One operator's share of the seed under one charter. A quorum of them gives the seed back, and fewer say nothing.
 *
 * @param seat the member's number in that revision of the charter
 * @param dealing the digest of every seat's share, so that true shares know each other
 * @param content in the clear for its operator, and encrypted once that has released it to an enclave
 */
public record RecoveryShare(int revision, int seat, List<Digest> dealing, Bytes content) implements Encodable {
    public RecoveryShare {
        dealing = List.copyOf(dealing);
        if (seat >= dealing.size()) {
            throw new IllegalArgumentException("a share has no seat in its dealing");
        }
    }

    /** What the content is encrypted for. */
    Digest context(Digest federation) {
        return Digest.of(
                Purpose.SHARE_RELEASE.in(federation).varint(revision).u8(seat).list(dealing));
    }

    public static RecoveryShare decode(Decoder in) {
        return new RecoveryShare(
                in.varint(), in.u8(), in.list(Charter.MAX_MEMBERS, Digest::decode), Bytes.decode(in, 256));
    }

    @Override
    public void encode(Encoder out) {
        out.varint(revision).u8(seat).list(dealing).put(content);
    }
}
