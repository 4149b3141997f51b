package io.nxbft.internal.proof;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import java.math.BigInteger;
import org.bouncycastle.asn1.x9.X9ECParameters;
import org.bouncycastle.crypto.digests.SHA256Digest;
import org.bouncycastle.crypto.ec.CustomNamedCurves;
import org.bouncycastle.crypto.params.ECDomainParameters;
import org.bouncycastle.crypto.params.ECPrivateKeyParameters;
import org.bouncycastle.crypto.params.ECPublicKeyParameters;
import org.bouncycastle.crypto.signers.ECDSASigner;
import org.bouncycastle.crypto.signers.HMacDSAKCalculator;
import org.bouncycastle.util.BigIntegers;

/** ECDSA on the curve of the TLS certificates, by one implementation on every replica. */
public final class P256 {
    static final int NUMBER_BYTES = 32;

    private static final ECDomainParameters CURVE = curve();

    /** A signature's two numbers. */
    public record Signed(BigInteger r, BigInteger s) implements Encodable {
        static Signed decode(Decoder in) {
            return new Signed(new BigInteger(1, in.raw(NUMBER_BYTES)), new BigInteger(1, in.raw(NUMBER_BYTES)));
        }

        @Override
        public void encode(Encoder out) {
            out.raw(BigIntegers.asUnsignedByteArray(NUMBER_BYTES, r))
                    .raw(BigIntegers.asUnsignedByteArray(NUMBER_BYTES, s));
        }
    }

    private P256() {}

    /** The public key, as an uncompressed point. */
    public static byte[] publicKey(BigInteger secret) {
        return CURVE.getG().multiply(secret).getEncoded(false);
    }

    /** Signs as RFC 6979 does, so the same input always gives the same signature. */
    public static Signed sign(BigInteger secret, Digest message) {
        ECDSASigner signer = new ECDSASigner(new HMacDSAKCalculator(new SHA256Digest()));
        signer.init(true, new ECPrivateKeyParameters(secret, CURVE));
        BigInteger[] numbers = signer.generateSignature(message.toBytes());
        return new Signed(numbers[0], numbers[1]);
    }

    static boolean verify(byte[] publicKey, Digest message, Signed signature) {
        try {
            ECDSASigner verifier = new ECDSASigner();
            verifier.init(false, new ECPublicKeyParameters(CURVE.getCurve().decodePoint(publicKey), CURVE));
            return verifier.verifySignature(message.toBytes(), signature.r, signature.s);
        } catch (IllegalArgumentException e) {
            // The key is no point of the curve.
            return false;
        }
    }

    private static ECDomainParameters curve() {
        X9ECParameters named = CustomNamedCurves.getByName("secp256r1");
        return new ECDomainParameters(named);
    }
}
