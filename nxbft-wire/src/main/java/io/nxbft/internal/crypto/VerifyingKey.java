package io.nxbft.internal.crypto;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.function.BiPredicate;
import org.bouncycastle.math.ec.rfc8032.Ed25519;
import org.jspecify.annotations.Nullable;

/** An Ed25519 public key. One that is not a point of prime order accepts no signature. */
public final class VerifyingKey implements Encodable {
    public static final int BYTES = 32;

    /** Stands in for the enclave key of a member that has not had one yet. */
    public static final VerifyingKey NONE = new VerifyingKey(new byte[BYTES]);

    private record Parsed(
            Ed25519.@Nullable PublicPoint point, @Nullable BiPredicate<byte[], byte[]> checker) {}

    private final byte[] value;
    private volatile @Nullable Parsed parsed;

    private VerifyingKey(byte[] value) {
        this.value = value;
    }

    public static VerifyingKey decode(Decoder in) {
        return new VerifyingKey(in.raw(BYTES));
    }

    public boolean isUsable() {
        return parsed().point != null;
    }

    /**
     * Members that disagree on one signature stop agreeing on the DAG, so BouncyCastle's verdict is the rule. Its
     * equation clears the cofactor and the native one does not: a native yes is always its yes, but a no may not be.
     */
    boolean accepts(byte[] message, byte[] signature) {
        BiPredicate<byte[], byte[]> checker = parsed().checker;
        return (checker != null && checker.test(message, signature)) || acceptsPortably(message, signature);
    }

    boolean acceptsPortably(byte[] message, byte[] signature) {
        Ed25519.PublicPoint point = parsed().point;
        return point != null && Ed25519.verify(signature, 0, point, message, 0, message.length);
    }

    private Parsed parsed() {
        Parsed known = parsed;
        if (known == null) {
            Ed25519.PublicPoint point = Ed25519.validatePublicKeyFullExport(value, 0);
            FastEd25519 fast = FastEd25519.NATIVE;
            known = new Parsed(point, point == null || fast == null ? null : fast.checker(value));
            parsed = known;
        }
        return known;
    }

    @Override
    public void encode(Encoder out) {
        out.raw(value);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof VerifyingKey that && Arrays.equals(value, that.value);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(value);
    }

    @Override
    public String toString() {
        return HexFormat.of().formatHex(value);
    }
}
