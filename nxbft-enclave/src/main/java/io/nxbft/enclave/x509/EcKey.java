package io.nxbft.enclave.x509;

import io.nxbft.internal.codec.Bytes;
import java.math.BigInteger;
import org.bouncycastle.crypto.Digest;
import org.bouncycastle.crypto.digests.SHA256Digest;
import org.bouncycastle.crypto.digests.SHA384Digest;
import org.bouncycastle.crypto.ec.CustomNamedCurves;
import org.bouncycastle.crypto.params.ECDomainParameters;
import org.bouncycastle.crypto.params.ECPublicKeyParameters;
import org.bouncycastle.crypto.signers.ECDSASigner;

/** A public key for ECDSA. */
public record EcKey(Curve curve, Bytes coordinates) {
    /** A curve with the hash of its size. Intel signs with the first alone, and AWS with the second. */
    public enum Curve {
        P256(256, "2a8648ce3d030107", "2a8648ce3d040302"),
        P384(384, "2b81040022", "2a8648ce3d040303");

        final int bits;
        final String id;
        final String signatureId;

        Curve(int bits, String id, String signatureId) {
            this.bits = bits;
            this.id = id;
            this.signatureId = signatureId;
        }

        /** The size of a key, and also of a signature. */
        public int pairBytes() {
            return 2 * bits / Byte.SIZE;
        }
    }

    /** Checks a signature that is two numbers of the curve's size. */
    public boolean signed(byte[] message, byte[] signature) {
        return signature.length == curve.pairBytes() && signed(message, half(signature, 0), half(signature, 1));
    }

    boolean signed(byte[] message, BigInteger r, BigInteger s) {
        ECDomainParameters domain = new ECDomainParameters(CustomNamedCurves.getByName("secp" + curve.bits + "r1"));
        byte[] point = coordinates.toArray();
        ECDSASigner ecdsa = new ECDSASigner();
        try {
            ecdsa.init(
                    false,
                    new ECPublicKeyParameters(domain.getCurve().createPoint(half(point, 0), half(point, 1)), domain));
        } catch (IllegalArgumentException notOnTheCurve) {
            return false;
        }
        Digest hash = curve == Curve.P256 ? new SHA256Digest() : new SHA384Digest();
        byte[] digest = new byte[hash.getDigestSize()];
        hash.update(message, 0, message.length);
        hash.doFinal(digest, 0);
        return ecdsa.verifySignature(digest, r, s);
    }

    private static BigInteger half(byte[] pair, int index) {
        return new BigInteger(1, pair, index * pair.length / 2, pair.length / 2);
    }
}
