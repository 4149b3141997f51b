package io.nxbft.internal.kv;

import io.nxbft.api.CommandFailedException;
import io.nxbft.internal.codec.Encoder;
import java.nio.ByteBuffer;

/**
 * A command to the store: the operation, a condition, the key's length, the key, and the rest. It is read in place.
 *
 * @param condition a version that the key must have, or one of the constants here
 * @param rest the value of a put, the amount of an add, or the limit and the start of a list
 */
public record KvCommand(Op op, long condition, ByteBuffer key, ByteBuffer rest) {
    /** The store's name in a charter. */
    public static final String APPLICATION = "kv";

    public static final long ALWAYS = -1;
    public static final long IF_PRESENT = -2;
    public static final long IF_ABSENT = 0;

    public static final int MAX_KEY_BYTES = 1024;
    public static final int MAX_VALUE_BYTES = 1 << 20;
    public static final int MAX_PAGE_KEYS = 1000;
    public static final int KEY_OFFSET = 1 + Long.BYTES + Short.BYTES;

    private static final Op[] OPS = Op.values();
    private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

    /** What a command does. An empty command is a no-op too. */
    public enum Op {
        NO_OP,
        GET,
        PUT,
        DELETE,
        ADD,
        LIST
    }

    public static byte[] encode(Op op, long condition, byte[] key, byte[] rest) {
        return ByteBuffer.allocate(KEY_OFFSET + key.length + rest.length)
                .put((byte) op.ordinal())
                .putLong(condition)
                .putShort((short) Math.min(key.length, Short.MAX_VALUE))
                .put(key)
                .put(rest)
                .array();
    }

    public static byte[] add(byte[] key, long condition, long amount) {
        return encode(Op.ADD, condition, key, new Encoder().i64(amount).toBytes());
    }

    public static byte[] list(byte[] prefix, byte[] after, int limit) {
        return encode(
                Op.LIST, ALWAYS, prefix, new Encoder().i32(limit).raw(after).toBytes());
    }

    /** Throws {@link CommandFailedException}, with the cause, unless the bytes are a command. */
    public static KvCommand decode(ByteBuffer bytes) {
        int length = bytes.limit();
        if (length == 0 || bytes.get(0) == 0) {
            return new KvCommand(Op.NO_OP, ALWAYS, NOTHING, NOTHING);
        }
        int code = bytes.get(0) & 0xff;
        require(code < OPS.length && length >= KEY_OFFSET, "this is not a command of the key-value store");
        Op op = OPS[code];
        int keyLength = bytes.getShort(1 + Long.BYTES);
        require(keyLength <= MAX_KEY_BYTES && keyLength >= (op == Op.LIST ? 0 : 1), "a key has 1 to 1,024 bytes");
        int restLength = length - KEY_OFFSET - keyLength;
        require(restLength <= MAX_VALUE_BYTES, "a value has at most 1 MiB");
        boolean fits = switch (op) {
            case PUT -> restLength >= 0;
            case ADD -> restLength == Long.BYTES;
            case LIST -> restLength >= Integer.BYTES;
            default -> restLength == 0;
        };
        require(fits, "the command's length does not fit its operation");
        ByteBuffer rest = bytes.slice(KEY_OFFSET + keyLength, restLength);
        require(
                op != Op.LIST || (rest.getInt(0) >= 1 && rest.getInt(0) <= MAX_PAGE_KEYS),
                "a page has 1 to 1,000 keys");
        return new KvCommand(op, bytes.getLong(1), bytes.slice(KEY_OFFSET, keyLength), rest);
    }

    /** The key of a command that has not been checked, or nothing. */
    public static byte[] peekKey(ByteBuffer bytes) {
        int length = bytes.limit() < KEY_OFFSET || bytes.get(0) == 0 ? 0 : bytes.getShort(1 + Long.BYTES);
        byte[] key = new byte[length > 0 && length <= bytes.limit() - KEY_OFFSET ? length : 0];
        bytes.get(key.length == 0 ? 0 : KEY_OFFSET, key);
        return key;
    }

    /** Whether the condition holds for a key of this version, which is 0 if the key is absent. */
    public boolean allows(long version) {
        return allows(condition, version);
    }

    public static boolean allows(long condition, long version) {
        return condition == ALWAYS || condition == version || (condition == IF_PRESENT && version > 0);
    }

    private static void require(boolean holds, String rule) {
        if (!holds) {
            throw new CommandFailedException(rule);
        }
    }
}
