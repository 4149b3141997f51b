package io.nxbft.internal.crypto;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import java.math.BigInteger;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.bouncycastle.util.BigIntegers;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Members with and without the native library must give the same verdict on every signature. */
class SignatureAgreementTest {
    private static final BigInteger P = BigInteger.TWO.pow(255).subtract(BigInteger.valueOf(19));
    private static final BigInteger L =
            BigInteger.TWO.pow(252).add(new BigInteger("27742317777372353535851937790883648493"));

    // The eight points of small order, then encodings of such points that are not canonical.
    private static final List<String> SMALL_ORDER = List.of(
            "0100000000000000000000000000000000000000000000000000000000000000",
            "ecffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
            "0000000000000000000000000000000000000000000000000000000000000000",
            "0000000000000000000000000000000000000000000000000000000000000080",
            "26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05",
            "26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc85",
            "c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac037a",
            "c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac03fa",
            "0100000000000000000000000000000000000000000000000000000000000080",
            "ecffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff",
            "edffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f",
            "eeffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff7f");

    private final Random random = new Random(1);
    private final byte[] secret = bytes(32);
    private final SigningKey key = new SigningKey(secret);
    private final byte[] message = bytes(32);

    @BeforeEach
    void needsTheNativeLibrary() {
        boolean shipped = System.getProperty("os.name").equals("Linux")
                && System.getProperty("os.arch").equals("amd64");
        assumeTrue(shipped, "the native library is built for Linux on x86-64 only");
        assertThat(SigningKey.isNative()).isTrue();
    }

    @Test
    void bothSignAlike() {
        Digest digest = Digest.of(message);

        assertThat(key.sign(digest).toBytes()).isEqualTo(key.signPortably(digest.toBytes()));
        assertThat(verdict(key.verifyingKey(), key.signPortably(message))).isTrue();
    }

    @Test
    void bothRefuseEveryFlippedBit() {
        for (int bit = 0; bit < 8 * Signature.BYTES; bit++) {
            byte[] signature = key.signPortably(message);
            signature[bit / 8] ^= (byte) (1 << (bit % 8));

            assertThat(verdict(key.verifyingKey(), signature)).isFalse();
        }
    }

    @Test
    void bothRefuseAScalarThatIsNotReduced() {
        byte[] signature = key.signPortably(message);
        BigInteger scalar = number(Arrays.copyOfRange(signature, 32, 64));

        assertThat(verdict(key.verifyingKey(), signature(Arrays.copyOf(signature, 32), scalar.add(L))))
                .isFalse();
    }

    @Test
    void bothRefuseKeysOfSmallOrMixedOrder() {
        for (String point : SMALL_ORDER) {
            VerifyingKey weak = Decoder.whole(HexFormat.of().parseHex(point), VerifyingKey::decode);
            for (String commitment : SMALL_ORDER) {
                assertThat(verdict(weak, signature(HexFormat.of().parseHex(commitment), BigInteger.ZERO)))
                        .isFalse();
            }
        }
        assertThat(Decoder.whole(plusOrderTwo(key.verifyingKey().toBytes()), VerifyingKey::decode)
                        .isUsable())
                .isFalse();
    }

    @Test
    void bothAgreeOnCommitmentsOfSmallOrder() throws NoSuchAlgorithmException {
        List<Boolean> verdicts = new ArrayList<>();
        for (String point : SMALL_ORDER) {
            verdicts.add(verdict(key.verifyingKey(), craft(HexFormat.of().parseHex(point), BigInteger.ZERO)));
        }

        assertThat(verdicts.subList(0, 8)).containsOnly(true);
        assertThat(verdicts.subList(8, 12)).containsOnly(false);
    }

    @Test
    void bothAcceptACommitmentOfMixedOrderThatTheNativeEquationAloneRefuses() throws NoSuchAlgorithmException {
        byte[] nonce = bytes(32);
        byte[] signature =
                craft(plusOrderTwo(new SigningKey(nonce).verifyingKey().toBytes()), scalarOf(nonce));

        assertThat(NativeEd25519.verify(
                        NativeEd25519.publicKey(key.verifyingKey().toBytes()), message, signature))
                .isFalse();
        assertThat(verdict(key.verifyingKey(), signature)).isTrue();
    }

    @Test
    void aRememberedCheckHoldsForItsOwnKeyAndMessageOnly() {
        Signature signature = key.sign(Digest.of(message));

        assertThat(signature.isBy(key.verifyingKey(), Digest.of(message))).isTrue();
        assertThat(signature.isBy(key.verifyingKey(), Digest.ZERO)).isFalse();
        assertThat(signature.isBy(new SigningKey(bytes(32)).verifyingKey(), Digest.of(message)))
                .isFalse();
    }

    private boolean verdict(VerifyingKey verifier, byte[] signature) {
        boolean portable = verifier.acceptsPortably(message, signature);
        assertThat(verifier.accepts(message, signature)).isEqualTo(portable);
        return portable;
    }

    private byte[] craft(byte[] commitment, BigInteger nonce) throws NoSuchAlgorithmException {
        byte[] input = new Encoder()
                .raw(commitment)
                .put(key.verifyingKey())
                .raw(message)
                .toBytes();
        BigInteger challenge = number(MessageDigest.getInstance("SHA-512").digest(input));
        return signature(
                commitment, nonce.add(challenge.multiply(scalarOf(secret))).mod(L));
    }

    private static BigInteger scalarOf(byte[] secret) throws NoSuchAlgorithmException {
        BigInteger hash =
                number(Arrays.copyOf(MessageDigest.getInstance("SHA-512").digest(secret), 32));
        return hash.shiftRight(3).shiftLeft(3).clearBit(255).setBit(254);
    }

    // Adding the point of order two negates both coordinates.
    private static byte[] plusOrderTwo(byte[] point) {
        BigInteger encoded = number(point);
        BigInteger negated = P.subtract(encoded.clearBit(255));
        return littleEndian(encoded.testBit(255) ? negated : negated.setBit(255));
    }

    private static byte[] signature(byte[] commitment, BigInteger scalar) {
        return new Encoder().raw(commitment).raw(littleEndian(scalar)).toBytes();
    }

    private static BigInteger number(byte[] littleEndian) {
        return new BigInteger(1, org.bouncycastle.util.Arrays.reverse(littleEndian));
    }

    private static byte[] littleEndian(BigInteger number) {
        return org.bouncycastle.util.Arrays.reverse(BigIntegers.asUnsignedByteArray(32, number));
    }

    private byte[] bytes(int length) {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        return bytes;
    }
}
