package io.nxbft.core.message;

import io.nxbft.enclave.RecoveryShare;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.VerifyingKey;
import java.util.List;

/**
 * The answer to a request for the seed from a member that lacks it too: its operator's shares, newest first.
 *
 * @param recipient the enclave key whose claim this answers
 * @param commitment names the seed
 */
public record ReleasedShares(VerifyingKey recipient, Digest commitment, List<RecoveryShare> shares)
        implements Extension {
    /** The most charters that a member keeps shares of. */
    public static final int MAX_SHARES = 8;

    public ReleasedShares {
        shares = List.copyOf(shares);
    }

    static ReleasedShares decode(Decoder in) {
        return new ReleasedShares(
                VerifyingKey.decode(in), Digest.decode(in), in.list(MAX_SHARES, RecoveryShare::decode));
    }

    @Override
    public void encode(Encoder out) {
        out.put(recipient).put(commitment).list(shares);
    }
}
