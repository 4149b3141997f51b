package io.nxbft.internal.crypto;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** A SHA-256 digest. */
public final class Digest implements Encodable {
    public static final int BYTES = 32;
    public static final Digest ZERO = new Digest(new byte[BYTES]);

    private static final ThreadLocal<MessageDigest> SHA256 = ThreadLocal.withInitial(Digest::newSha256);

    private final byte[] value;

    private Digest(byte[] value) {
        this.value = value;
    }

    public static Digest of(byte[] data) {
        return of(data, 0, data.length);
    }

    public static Digest of(byte[] data, int offset, int length) {
        MessageDigest sha256 = SHA256.get();
        sha256.update(data, offset, length);
        return new Digest(sha256.digest());
    }

    public static Digest of(Encoder content) {
        return of(content.array(), 0, content.size());
    }

    public static Digest decode(Decoder in) {
        return new Digest(in.raw(BYTES));
    }

    /** A fresh hasher, for input that arrives in pieces. */
    public static MessageDigest newSha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has SHA-256", e);
        }
    }

    public static Digest finish(MessageDigest sha256) {
        return new Digest(sha256.digest());
    }

    @Override
    public void encode(Encoder out) {
        out.raw(value);
    }

    @Override
    public byte[] toBytes() {
        return value.clone();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Digest that && Arrays.equals(value, that.value);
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
