package io.nxbft.internal.codec;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/** Writes values to a growing array. */
public final class Encoder {
    private byte[] buffer;
    private int size;

    public Encoder() {
        this(128);
    }

    public Encoder(int expectedBytes) {
        buffer = new byte[expectedBytes];
    }

    public Encoder u8(int value) {
        reserve(1);
        buffer[size++] = (byte) value;
        return this;
    }

    public Encoder bool(boolean value) {
        return u8(value ? 1 : 0);
    }

    public Encoder i32(int value) {
        reserve(Integer.BYTES);
        setI32(size, value);
        size += Integer.BYTES;
        return this;
    }

    public Encoder i64(long value) {
        return i32((int) (value >>> 32)).i32((int) value);
    }

    /** Writes a number that is not negative, seven bits a byte, lowest first. */
    public Encoder varint(int value) {
        int rest = value;
        while ((rest & ~0x7f) != 0) {
            u8((rest & 0x7f) | 0x80);
            rest >>>= 7;
        }
        return u8(rest);
    }

    public Encoder raw(byte[] value) {
        return raw(value, 0, value.length);
    }

    public Encoder raw(byte[] value, int offset, int length) {
        reserve(length);
        System.arraycopy(value, offset, buffer, size, length);
        size += length;
        return this;
    }

    public Encoder bytes(byte[] value) {
        return varint(value.length).raw(value);
    }

    public Encoder text(String value) {
        return bytes(value.getBytes(StandardCharsets.UTF_8));
    }

    public Encoder varints(int[] values) {
        varint(values.length);
        for (int value : values) {
            varint(value);
        }
        return this;
    }

    public Encoder constant(Enum<?> value) {
        return u8(value.ordinal());
    }

    public Encoder put(Encodable value) {
        value.encode(this);
        return this;
    }

    public Encoder optional(@Nullable Encodable value) {
        return value == null ? bool(false) : bool(true).put(value);
    }

    public Encoder list(Collection<? extends Encodable> values) {
        varint(values.size());
        values.forEach(this::put);
        return this;
    }

    public Encoder texts(Collection<String> values) {
        varint(values.size());
        values.forEach(this::text);
        return this;
    }

    /** Overwrites four bytes, for a count that is known only later. */
    public void setI32(int offset, int value) {
        buffer[offset] = (byte) (value >>> 24);
        buffer[offset + 1] = (byte) (value >>> 16);
        buffer[offset + 2] = (byte) (value >>> 8);
        buffer[offset + 3] = (byte) value;
    }

    public int size() {
        return size;
    }

    public void clear() {
        size = 0;
    }

    /** The array behind the first {@link #size} bytes, valid until the next write. */
    public byte[] array() {
        return buffer;
    }

    public byte[] toBytes() {
        return Arrays.copyOf(buffer, size);
    }

    private void reserve(int bytes) {
        if (bytes > buffer.length - size) {
            buffer = Arrays.copyOf(buffer, Math.max(size + bytes, 2 * buffer.length));
        }
    }
}
