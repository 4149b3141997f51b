package io.nxbft.kv;

import io.nxbft.internal.kv.KvCommand;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/** A key, its version and its value in one array, which is the cheapest shape for the collector and for a snapshot. */
final class Entry {
    static final int KEY_OFFSET = Long.BYTES + Short.BYTES;
    static final int MAX_BYTES = KEY_OFFSET + KvCommand.MAX_KEY_BYTES + KvCommand.MAX_VALUE_BYTES;

    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

    private Entry() {}

    static byte[] create(byte[] key, int valueLength) {
        byte[] entry = new byte[KEY_OFFSET + key.length + valueLength];
        entry[Long.BYTES] = (byte) (key.length >>> 8);
        entry[Long.BYTES + 1] = (byte) key.length;
        System.arraycopy(key, 0, entry, KEY_OFFSET, key.length);
        return entry;
    }

    static long version(byte[] entry) {
        return (long) LONGS.get(entry, 0);
    }

    static void set(byte[] entry, long version, ByteBuffer value) {
        LONGS.set(entry, 0, version);
        value.get(0, entry, valueOffset(entry), value.limit());
    }

    static int valueOffset(byte[] entry) {
        return KEY_OFFSET + (((entry[Long.BYTES] & 0xff) << 8) | (entry[Long.BYTES + 1] & 0xff));
    }

    static int valueLength(byte[] entry) {
        return entry.length - valueOffset(entry);
    }

    static byte[] key(byte[] entry) {
        return Arrays.copyOfRange(entry, KEY_OFFSET, valueOffset(entry));
    }

    static int compareKey(byte[] entry, byte[] key) {
        return Arrays.compareUnsigned(entry, KEY_OFFSET, valueOffset(entry), key, 0, key.length);
    }
}
