package io.nxbft.internal.federation;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Signature;
import java.util.List;

/** A member's signature, made with its replica key. */
public record Vote(String member, Signature signature) implements Encodable {
    public static Vote decode(Decoder in) {
        return new Vote(Member.decodeName(in), Signature.decode(in));
    }

    public static List<Vote> decodeList(Decoder in) {
        return in.list(Charter.MAX_MEMBERS, Vote::decode);
    }

    public boolean isValid(Charter charter, Digest signed) {
        return charter.has(member) && signature.isBy(charter.member(member).replicaKey(), signed);
    }

    @Override
    public void encode(Encoder out) {
        out.text(member).put(signature);
    }
}
