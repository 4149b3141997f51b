package io.nxbft.kv;

import io.nxbft.internal.kv.KvCommand;
import io.nxbft.internal.request.LooksAhead;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.List;
import org.bouncycastle.crypto.macs.SipHash;
import org.bouncycastle.crypto.params.KeyParameter;

/** Finds a key's slot in about two cache misses. It is derived state, so its secret hash key need not be agreed on. */
final class HashIndex {
    // Many small tables, so that growing one never stalls execution.
    private static final int TABLE_BITS = 10;
    private static final int LINE_BYTES = 64;
    private static final int WARMED_BYTES = 6 * LINE_BYTES;
    private static final byte[] NOTHING = new byte[1];

    private final Slots slots;
    private final SipHash sipHash = new SipHash(1, 3);

    // Each cell has the hash in its upper half and the slot plus one in its lower; 0 is empty.
    private final long[][] tables = new long[1 << TABLE_BITS][4];
    private final int[] counts = new int[tables.length];
    private final long[] hashes = new long[LooksAhead.MAX_COMMANDS];
    private final int[] candidates = new int[hashes.length];
    private final byte[][] entries = new byte[hashes.length][];
    private final byte[][] warmedKeys = new byte[hashes.length][];
    private int warmedCount;
    private int nextWarmed;

    // Keeps the compiler from dropping reads whose only purpose is the cache.
    @SuppressWarnings("UnusedVariable")
    private int touched;

    HashIndex(Slots slots) {
        this.slots = slots;
        byte[] secret = new byte[16];
        new SecureRandom().nextBytes(secret);
        sipHash.init(new KeyParameter(secret));
    }

    long hash(byte[] key) {
        // Commands run in the order in which they were looked at, so the next key is usually hashed already.
        if (nextWarmed < warmedCount && Arrays.equals(key, warmedKeys[nextWarmed])) {
            return hashes[nextWarmed++];
        }
        return compute(key);
    }

    private long compute(byte[] key) {
        sipHash.update(key, 0, key.length);
        return sipHash.doFinal();
    }

    /** The key's slot, or -1. */
    int find(long hash, byte[] key) {
        long[] table = tables[tableOf(hash)];
        for (int at = probe(table, hash, (int) hash); table[at] != 0; at = probe(table, hash, at + 1)) {
            if (Entry.compareKey(slots.get(slotIn(table[at])), key) == 0) {
                return slotIn(table[at]);
            }
        }
        return -1;
    }

    /** Brings the commands' entries into the cache. Each loop does one step for all, so that their misses overlap. */
    void warm(List<ByteBuffer> commands) {
        warmedCount = 0;
        int count = 0;
        for (ByteBuffer command : commands) {
            byte[] key = KvCommand.peekKey(command);
            if (key.length > 0) {
                warmedKeys[count] = key;
                hashes[count++] = compute(key);
            }
        }
        warmedCount = count;
        nextWarmed = 0;
        for (int i = 0; i < count; i++) {
            long[] table = tables[tableOf(hashes[i])];
            touched += (int) table[(int) hashes[i] & (table.length - 1)];
        }
        for (int i = 0; i < count; i++) {
            long[] table = tables[tableOf(hashes[i])];
            candidates[i] = slotIn(table[probe(table, hashes[i], (int) hashes[i])]);
        }
        for (int i = 0; i < count; i++) {
            entries[i] = candidates[i] < 0 ? NOTHING : slots.get(candidates[i]);
        }
        for (int at = 0; at < WARMED_BYTES; at += LINE_BYTES) {
            for (int i = 0; i < count; i++) {
                touched += entries[i][Math.min(at, entries[i].length - 1)];
            }
        }
    }

    /** The first cell from some place on that has this hash or is empty. */
    private static int probe(long[] table, long hash, int from) {
        int at = from & (table.length - 1);
        while (table[at] != 0 && hashIn(table[at]) != (int) hash) {
            at = (at + 1) & (table.length - 1);
        }
        return at;
    }

    void add(long hash, int slot) {
        int number = tableOf(hash);
        if (++counts[number] > tables[number].length / 4 * 3) {
            long[] larger = new long[2 * tables[number].length];
            Arrays.stream(tables[number]).filter(cell -> cell != 0).forEach(cell -> place(larger, cell));
            tables[number] = larger;
        }
        place(tables[number], (hash << 32) | (slot + 1L));
    }

    void remove(long hash, int slot) {
        long[] table = tables[tableOf(hash)];
        int mask = table.length - 1;
        int at = (int) hash & mask;
        while (slotIn(table[at]) != slot) {
            at = (at + 1) & mask;
        }
        table[at] = 0;
        counts[tableOf(hash)]--;
        // The cells behind the gap may have been pushed past it.
        for (at = (at + 1) & mask; table[at] != 0; at = (at + 1) & mask) {
            long cell = table[at];
            table[at] = 0;
            place(table, cell);
        }
    }

    private static void place(long[] table, long cell) {
        int at = hashIn(cell) & (table.length - 1);
        while (table[at] != 0) {
            at = (at + 1) & (table.length - 1);
        }
        table[at] = cell;
    }

    private static int tableOf(long hash) {
        return (int) (hash >>> (Long.SIZE - TABLE_BITS));
    }

    private static int hashIn(long cell) {
        return (int) (cell >>> 32);
    }

    private static int slotIn(long cell) {
        return (int) cell - 1;
    }
}
