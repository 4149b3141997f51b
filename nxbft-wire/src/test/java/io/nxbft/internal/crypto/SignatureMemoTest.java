package io.nxbft.internal.crypto;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.internal.codec.Decoder;
import java.util.List;
import org.junit.jupiter.api.Test;

class SignatureMemoTest {
    private final SigningKey key = new SigningKey(new byte[SigningKey.SECRET_BYTES]);
    private final Digest message = Digest.of(new byte[1]);
    private final SignatureMemo memo = new SignatureMemo();

    @Test
    void itCountsEachCheckAndChangesNoVerdict() {
        byte[] good = memo.during(() -> key.sign(message)).toBytes();
        byte[] bad = good.clone();
        bad[40] ^= 1;
        for (int i = 0; i < 2; i++) {
            assertThat(memo.during(() -> List.of(holds(good, message), holds(bad, message), holds(good, Digest.ZERO))))
                    .containsExactly(true, false, false);
        }
        assertThat(holds(good, message)).isTrue();
        assertThat(memo.checks()).isEqualTo(6);
    }

    private boolean holds(byte[] signature, Digest signed) {
        return Decoder.whole(signature, Signature::decode).isBy(key.verifyingKey(), signed);
    }
}
