package io.nxbft.internal.federation;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import java.util.List;
import java.util.Set;

/**
 * How an epoch came about, which decides who must sign its record.
 *
 * @param signingRevision the revision of the charter whose members sign
 * @param absent the members that operators ordered a restart without; otherwise empty
 */
public record Origin(Kind kind, int signingRevision, List<String> absent) implements Encodable {
    /** The three ways to open an epoch. */
    public enum Kind {
        /** The first epoch. All members sign. */
        SETUP,
        /** A commit ended the parent. A quorum signs. */
        COMMIT,
        /** The parent lost its quorum. All members sign, but for the absent. */
        RESTART
    }

    public Origin {
        absent = List.copyOf(absent);
        if (kind != Kind.RESTART && !absent.isEmpty()) {
            throw new IllegalArgumentException("only a restart can leave members out");
        }
    }

    /** Whether these members of the signing charter certify a record of this origin. */
    public boolean isCertifiedBy(Set<String> signers, Charter charter) {
        if (signers.size() < charter.quorum()) {
            return false;
        }
        // With a quorum alone, one faulty member could show two histories and get a record certified for each.
        return kind == Kind.COMMIT
                || charter.names().stream().allMatch(name -> signers.contains(name) || absent.contains(name));
    }

    public static Origin decode(Decoder in) {
        return new Origin(in.constant(Kind.values()), in.varint(), in.list(Charter.MAX_MEMBERS, Member::decodeName));
    }

    @Override
    public void encode(Encoder out) {
        out.constant(kind).varint(signingRevision).texts(absent);
    }
}
