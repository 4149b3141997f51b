package io.nxbft.kv;

import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Predicate;

/** The slots in the order of their keys, for listing. Only a new or a removed key touches it. */
final class SortedIndex {
    private static final int LEAF_SIZE = 256;

    private static final class Leaf {
        final int[] slots = new int[LEAF_SIZE];
        int size;
    }

    private final Slots slots;

    // Each leaf is filed under the lowest key that belongs in it.
    private final NavigableMap<byte[], Leaf> leaves = new TreeMap<>(Arrays::compareUnsigned);

    SortedIndex(Slots slots) {
        this.slots = slots;
        leaves.put(new byte[0], new Leaf());
    }

    void add(byte[] key, int slot) {
        Leaf leaf = leaves.floorEntry(key).getValue();
        int at = lowerBound(leaf, key);
        System.arraycopy(leaf.slots, at, leaf.slots, at + 1, leaf.size++ - at);
        leaf.slots[at] = slot;
        if (leaf.size == LEAF_SIZE) {
            Leaf upper = new Leaf();
            upper.size = LEAF_SIZE / 2;
            leaf.size -= upper.size;
            System.arraycopy(leaf.slots, leaf.size, upper.slots, 0, upper.size);
            leaves.put(Entry.key(slots.get(upper.slots[0])), upper);
        }
    }

    void remove(byte[] key) {
        Map.Entry<byte[], Leaf> filed = leaves.floorEntry(key);
        Leaf leaf = filed.getValue();
        int at = lowerBound(leaf, key);
        System.arraycopy(leaf.slots, at + 1, leaf.slots, at, --leaf.size - at);
        if (leaf.size == 0 && filed.getKey().length > 0) {
            leaves.remove(filed.getKey());
        }
    }

    /** Points a key that is still in its old slot to a new one. */
    void move(byte[] key, int slot) {
        Leaf leaf = leaves.floorEntry(key).getValue();
        leaf.slots[lowerBound(leaf, key)] = slot;
    }

    /** Offers the keys from one on, until the visitor has enough. */
    void visit(byte[] from, Predicate<byte[]> visitor) {
        for (Leaf leaf : leaves.tailMap(leaves.floorKey(from), true).values()) {
            for (int at = lowerBound(leaf, from); at < leaf.size; at++) {
                if (!visitor.test(Entry.key(slots.get(leaf.slots[at])))) {
                    return;
                }
            }
        }
    }

    private int lowerBound(Leaf leaf, byte[] key) {
        int low = 0;
        for (int high = leaf.size; low < high; ) {
            int middle = (low + high) >>> 1;
            if (Entry.compareKey(slots.get(leaf.slots[middle]), key) < 0) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }
}
