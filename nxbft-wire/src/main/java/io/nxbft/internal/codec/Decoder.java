package io.nxbft.internal.codec;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads what an {@link Encoder} wrote. Any other input ends in a {@link MalformedException}, and no length is believed
 * before the bytes are there.
 */
public final class Decoder {
    private final byte[] buffer;
    private final int end;
    private int position;

    public Decoder(byte[] buffer) {
        this(buffer, 0, buffer.length);
    }

    public Decoder(byte[] buffer, int offset, int length) {
        this.buffer = buffer;
        this.position = offset;
        this.end = offset + length;
    }

    /** Reads one value that fills the array. A value that its own constructor refuses is malformed too. */
    public static <T> T whole(byte[] bytes, Function<Decoder, T> reader) {
        Decoder in = new Decoder(bytes);
        try {
            T value = reader.apply(in);
            in.expectEnd();
            return value;
        } catch (IllegalArgumentException e) {
            throw new MalformedException(String.valueOf(e.getMessage()));
        }
    }

    /** Reads a format's version byte, and refuses any but the one that this release knows. */
    public void version(String format, int known) {
        version(format, known, known);
    }

    /** The same for a format whose earlier versions are still read. Returns the version. */
    public int versionUpTo(String format, int newest) {
        return version(format, 1, newest);
    }

    private int version(String format, int oldest, int newest) {
        int found = u8();
        if (found < oldest || found > newest) {
            throw new MalformedException(format + " has format version " + found + ", but this release reads version "
                    + (oldest < newest ? oldest + " to " : "") + newest + (found > newest ? "; upgrade NxBFT" : ""));
        }
        return found;
    }

    public int u8() {
        return buffer[skip(1)] & 0xff;
    }

    public boolean bool() {
        return atMost(u8(), 1) == 1;
    }

    public int i32() {
        int at = skip(Integer.BYTES);
        return (buffer[at] << 24)
                | ((buffer[at + 1] & 0xff) << 16)
                | ((buffer[at + 2] & 0xff) << 8)
                | (buffer[at + 3] & 0xff);
    }

    public long i64() {
        return ((long) i32() << 32) | (i32() & 0xffffffffL);
    }

    public int varint() {
        int value = 0;
        for (int shift = 0; shift <= 28; shift += 7) {
            int next = u8();
            value |= (next & 0x7f) << shift;
            if (next < 0x80) {
                if ((next == 0 && shift > 0) || (shift == 28 && next > 7)) {
                    break;
                }
                return value;
            }
        }
        throw new MalformedException("a number is out of range or padded");
    }

    public int varint(int max) {
        return atMost(varint(), max);
    }

    public byte[] raw(int length) {
        int at = skip(length);
        return Arrays.copyOfRange(buffer, at, at + length);
    }

    public byte[] bytes(int maxBytes) {
        return raw(varint(maxBytes));
    }

    public String text(int maxBytes) {
        byte[] bytes = bytes(maxBytes);
        String text = new String(bytes, StandardCharsets.UTF_8);
        if (!Arrays.equals(text.getBytes(StandardCharsets.UTF_8), bytes)) {
            throw new MalformedException("a text is not UTF-8");
        }
        return text;
    }

    public int[] varints(int maxCount) {
        int[] values = new int[varint(Math.min(maxCount, remaining()))];
        for (int i = 0; i < values.length; i++) {
            values[i] = varint();
        }
        return values;
    }

    public <E extends Enum<E>> E constant(E[] values) {
        return values[atMost(u8(), values.length - 1)];
    }

    public <T> @Nullable T optional(Function<Decoder, T> reader) {
        return bool() ? reader.apply(this) : null;
    }

    public <T> List<T> list(int maxCount, Function<Decoder, T> reader) {
        List<T> values = new ArrayList<>();
        for (int left = varint(maxCount); left > 0; left--) {
            values.add(reader.apply(this));
        }
        return List.copyOf(values);
    }

    /** Passes over bytes without copying them, and returns their offset in the array. */
    public int skip(int length) {
        if (length < 0 || length > end - position) {
            throw new MalformedException("the input ends early: " + length + " bytes wanted, " + remaining() + " left");
        }
        position += length;
        return position - length;
    }

    public byte[] array() {
        return buffer;
    }

    public int position() {
        return position;
    }

    public int remaining() {
        return end - position;
    }

    public void expectEnd() {
        if (position != end) {
            throw new MalformedException(remaining() + " bytes follow the end of the value");
        }
    }

    private static int atMost(int value, int max) {
        if (value > max) {
            throw new MalformedException("a length or a tag is " + value + ", above its limit of " + max);
        }
        return value;
    }
}
