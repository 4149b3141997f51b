package io.nxbft.internal.crypto;

import io.nxbft.internal.codec.Decoder;
import java.util.function.UnaryOperator;
import org.bouncycastle.math.ec.rfc8032.Ed25519;
import org.jspecify.annotations.Nullable;

/** An Ed25519 private key. */
public final class SigningKey {
    public static final int SECRET_BYTES = 32;

    private final byte[] secret;
    private final byte[] publicBytes = new byte[VerifyingKey.BYTES];
    private final VerifyingKey verifyingKey;
    private final @Nullable UnaryOperator<byte[]> signer;

    /** Takes {@link #SECRET_BYTES} random bytes. */
    public SigningKey(byte[] secret) {
        if (secret.length != SECRET_BYTES) {
            throw new IllegalArgumentException("an Ed25519 secret has 32 bytes, not " + secret.length);
        }
        this.secret = secret.clone();
        Ed25519.generatePublicKey(secret, 0, publicBytes, 0);
        verifyingKey = Decoder.whole(publicBytes, VerifyingKey::decode);
        signer = FastEd25519.NATIVE == null ? null : FastEd25519.NATIVE.signer(secret);
    }

    /** Whether signatures are made and checked by the native library, which is about twice as fast. */
    public static boolean isNative() {
        return FastEd25519.NATIVE != null;
    }

    public VerifyingKey verifyingKey() {
        return verifyingKey;
    }

    public Signature sign(Digest message) {
        byte[] bytes = message.toBytes();
        byte[] value = signer != null ? signer.apply(bytes) : signPortably(bytes);
        return Signature.madeBy(verifyingKey, message, value);
    }

    byte[] signPortably(byte[] message) {
        byte[] value = new byte[Signature.BYTES];
        Ed25519.sign(secret, 0, publicBytes, 0, message, 0, message.length, value, 0);
        return value;
    }
}
