package io.nxbft.enclave;

import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Purpose;
import io.nxbft.internal.federation.Charter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.bouncycastle.crypto.digests.SHA256Digest;
import org.bouncycastle.crypto.generators.HKDFBytesGenerator;
import org.bouncycastle.crypto.params.HKDFParameters;
import org.bouncycastle.crypto.threshold.ShamirSecretSplitter;
import org.bouncycastle.crypto.threshold.ShamirSplitSecret;
import org.bouncycastle.crypto.threshold.ShamirSplitSecretShare;

/** The library calls behind recovery shares. */
final class Shamir {
    private static final ShamirSecretSplitter.Algorithm FIELD = ShamirSecretSplitter.Algorithm.AES;

    private Shamir() {}

    /**
     * The polynomial follows from the seed and the charter. So all enclaves deal alike without a message, and the
     * shares of two charters have nothing to do with each other.
     */
    static RecoveryShare deal(Seed seed, Charter charter, int seat) {
        HKDFBytesGenerator coefficients = new HKDFBytesGenerator(new SHA256Digest());
        coefficients.init(new HKDFParameters(
                seed.secret(), null, Purpose.SHARE_DEALING.in(charter.digest()).toBytes()));
        SecureRandom derived = new SecureRandom(null, null) {
            @Override
            public void nextBytes(byte[] bytes) {
                coefficients.generateBytes(bytes, 0, bytes.length);
            }
        };
        ShamirSplitSecretShare[] all = ShamirSecretSplitter.getInstance(FIELD, Seed.BYTES, derived)
                .resplit(seed.secret(), charter.quorum(), charter.size())
                .getSecretShares();
        try {
            List<Digest> dealing = new ArrayList<>();
            for (ShamirSplitSecretShare share : all) {
                dealing.add(Digest.of(share.getEncoded()));
            }
            return new RecoveryShare(charter.revision(), seat, dealing, Bytes.copyOf(all[seat].getEncoded()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static byte[] combine(Map<Integer, byte[]> bySeat) {
        ShamirSplitSecretShare[] shares = bySeat.entrySet().stream()
                .map(share -> new ShamirSplitSecretShare(share.getValue(), share.getKey() + 1))
                .toArray(ShamirSplitSecretShare[]::new);
        try {
            return ShamirSplitSecret.getInstance(FIELD, shares).getSecret();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
