package io.nxbft.state.store;

import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Rows on the heap. The simulator keeps one across a replica's crashes, as if it were a disk. */
public final class MemoryStore implements Store {
    private final NavigableMap<byte[], byte[]> rows = new TreeMap<>(Arrays::compareUnsigned);

    @Override
    public synchronized byte @Nullable [] get(byte[] key) {
        byte[] value = rows.get(key);
        return value == null ? null : value.clone();
    }

    @Override
    public synchronized void visit(byte[] from, byte[] to, boolean reversed, Visitor visitor) {
        visit(rows, from, to, reversed, visitor);
    }

    @Override
    public synchronized void write(Source source) throws IOException {
        Map<byte[], byte @Nullable []> changes = new TreeMap<>(Arrays::compareUnsigned);
        source.writeTo(changes::put);
        changes.forEach((key, value) -> rows.compute(key, (same, old) -> value == null ? null : value.clone()));
    }

    @Override
    public synchronized void clear() {
        rows.clear();
    }

    @Override
    public synchronized Frozen freeze() {
        NavigableMap<byte[], byte[]> copy = new TreeMap<>(rows);
        return (from, to, reversed, visitor) -> visit(copy, from, to, reversed, visitor);
    }

    private static void visit(
            NavigableMap<byte[], byte[]> rows, byte[] from, byte[] to, boolean reversed, Visitor visitor) {
        NavigableMap<byte[], byte[]> range = rows.subMap(from, true, to, false);
        for (Map.Entry<byte[], byte[]> row : (reversed ? range.descendingMap() : range).entrySet()) {
            if (!visitor.visit(row.getKey(), row.getValue())) {
                return;
            }
        }
    }
}
