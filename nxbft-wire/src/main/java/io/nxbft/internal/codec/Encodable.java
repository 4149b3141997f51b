package io.nxbft.internal.codec;

/** A value with exactly one encoding. Its class reads it back with a static {@code decode(Decoder)}. */
public interface Encodable {
    void encode(Encoder out);

    default byte[] toBytes() {
        return new Encoder().put(this).toBytes();
    }
}
