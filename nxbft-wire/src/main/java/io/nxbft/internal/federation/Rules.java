package io.nxbft.internal.federation;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import java.util.Locale;

/**
 * Which replicated rules a federation follows. A released log must replay to the same state and replies, so a rule
 * changes only with the protocol's number.
 */
public record Rules(int protocol, Ordering ordering, PrincipalPolicy principals) implements Encodable {
    /** The highest protocol that this release runs. */
    public static final int NEWEST_PROTOCOL = 2;

    public static final Rules PROTOCOL_1 = new Rules(1, Ordering.WAVES, PrincipalPolicy.TRUSTED);

    /** What a new federation starts with. */
    public static final Rules DEFAULT = new Rules(NEWEST_PROTOCOL, Ordering.PILOT, PrincipalPolicy.TRUSTED);

    /** How the DAG becomes an order. */
    public enum Ordering {
        /** The paper's rule: each wave's root orders its history. */
        WAVES,
        /** One member's vertices mark the steps, and the waves judge it. */
        PILOT;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** Whose word names a request's principal. */
    public enum PrincipalPolicy {
        /** That of whichever member admitted it. */
        TRUSTED,
        /** Only that of the principal's own operator, or the client's signature. */
        PROVEN;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public Rules {
        if (protocol < 1 || protocol > NEWEST_PROTOCOL) {
            throw new IllegalArgumentException(
                    "this release runs protocols 1 to " + NEWEST_PROTOCOL + ", not " + protocol);
        }
        if (protocol == 1 && (ordering != Ordering.WAVES || principals != PrincipalPolicy.TRUSTED)) {
            throw new IllegalArgumentException(
                    "protocol 1 orders by waves and trusts principals; move to protocol 2 first");
        }
    }

    public Rules with(Ordering other) {
        return new Rules(protocol, other, principals);
    }

    public Rules with(PrincipalPolicy other) {
        return new Rules(protocol, ordering, other);
    }

    public static Rules decode(Decoder in) {
        return new Rules(in.varint(), in.constant(Ordering.values()), in.constant(PrincipalPolicy.values()));
    }

    @Override
    public void encode(Encoder out) {
        out.varint(protocol).constant(ordering).constant(principals);
    }
}
