package io.nxbft.internal.kv;

import io.nxbft.internal.codec.Decoder;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the store answers: a code, a version, and the rest.
 *
 * @param version the position of the key's last write, or 0 if it is absent
 * @param value the value of a get or an add; for a list, whether more keys follow, and then the keys
 */
public record KvResult(Code code, long version, byte[] value) {
    public static final int VALUE_OFFSET = 1 + Long.BYTES;

    private static final Code[] CODES = Code.values();

    /** How the command went. Only a write with {@link #OK} has changed anything. */
    public enum Code {
        OK,
        NOT_FOUND,
        CONDITION_FAILED,
        NOT_A_NUMBER,
        OVERFLOW
    }

    /** A result with room for a value of this length at {@link #VALUE_OFFSET}. */
    public static byte[] encode(Code code, long version, int valueLength) {
        return ByteBuffer.allocate(VALUE_OFFSET + valueLength)
                .put((byte) code.ordinal())
                .putLong(version)
                .array();
    }

    public static KvResult decode(byte[] bytes) {
        Decoder in = new Decoder(bytes);
        return new KvResult(in.constant(CODES), in.i64(), in.raw(in.remaining()));
    }

    /** The keys of a list, and whether more follow. */
    public record Page(List<String> keys, boolean more) {}

    public Page page() {
        Decoder in = new Decoder(value);
        boolean more = in.bool();
        List<String> keys = new ArrayList<>();
        while (in.remaining() > 0) {
            keys.add(new String(in.bytes(KvCommand.MAX_KEY_BYTES), StandardCharsets.UTF_8));
        }
        return new Page(List.copyOf(keys), more);
    }

    /** Why an add changed nothing, or null. */
    public @Nullable String addFailure() {
        return switch (code) {
            case NOT_A_NUMBER -> "the key's value is not a decimal number of 64 bits";
            case OVERFLOW -> "the sum does not fit in 64 bits";
            default -> null;
        };
    }
}
