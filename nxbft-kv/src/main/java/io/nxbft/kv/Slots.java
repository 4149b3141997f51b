package io.nxbft.kv;

import io.nxbft.api.Snapshot;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All entries, numbered without gaps. The numbering depends only on the commands, so it is also the order of a snapshot.
 * A capture shares the pages, and whoever changes one that is still to be written copies it first.
 */
final class Slots {
    private static final int PAGE_BITS = 10;
    private static final int PAGE_SIZE = 1 << PAGE_BITS;
    private static final byte[] VACANT = new byte[0];

    private final List<byte[][]> pages = new ArrayList<>();
    private int size;
    private @Nullable Capture capture;

    int size() {
        return size;
    }

    byte[] get(int slot) {
        return pages.get(slot >>> PAGE_BITS)[slot & (PAGE_SIZE - 1)];
    }

    void set(int slot, byte[] entry) {
        int number = slot >>> PAGE_BITS;
        byte[][] page = pages.get(number);
        if (capture != null && capture.needsPage(number) && capture.shared[number] == page) {
            page = page.clone();
            pages.set(number, page);
        }
        page[slot & (PAGE_SIZE - 1)] = entry;
    }

    int add(byte[] entry) {
        if (size == pages.size() * PAGE_SIZE) {
            pages.add(new byte[PAGE_SIZE][]);
        }
        set(size, entry);
        return size++;
    }

    /** Removes an entry, and moves the last one into its place. */
    void remove(int slot) {
        byte[] last = get(--size);
        if (slot != size) {
            // The capture may still need the original, in a later page than its new place suggests.
            set(slot, capture != null && capture.needsEntry(size) ? last.clone() : last);
        }
        set(size, VACANT);
    }

    /** Whether an entry's bytes may be overwritten where they are. */
    boolean isPrivate(int slot) {
        return capture == null || !capture.needsEntry(slot) || Entry.version(get(slot)) > capture.version;
    }

    /** Takes what the snapshot starts with, and the highest version that any entry has. */
    Snapshot capture(byte[] head, long version) {
        capture = new Capture(head, pages.toArray(new byte[0][][]), size, version);
        return capture;
    }

    private static final class Capture implements Snapshot {
        private static final byte[][] DONE = new byte[0][];

        final byte[] head;
        final byte[][][] shared;
        final int size;
        final long version;
        volatile int takenPages;
        volatile int writtenSlots;

        Capture(byte[] head, byte[][][] shared, int size, long version) {
            this.head = head;
            this.shared = shared;
            this.size = size;
            this.version = version;
        }

        boolean needsPage(int page) {
            return page >= takenPages && page < shared.length;
        }

        boolean needsEntry(int slot) {
            return slot >= writtenSlots && slot < size;
        }

        @Override
        public void writeTo(OutputStream out) throws IOException {
            ByteBuffer length = ByteBuffer.allocate(Integer.BYTES);
            out.write(head);
            out.write(length.putInt(0, size).array());
            for (int page = 0; page < shared.length; page++) {
                // A page of large values can be the whole state, so each entry is let go as soon as it is written.
                byte[][] entries = shared[page].clone();
                takenPages = page + 1;
                shared[page] = DONE;
                for (int i = 0; i < Math.min(PAGE_SIZE, size - page * PAGE_SIZE); i++) {
                    out.write(length.putInt(0, entries[i].length).array());
                    out.write(entries[i]);
                    entries[i] = VACANT;
                    writtenSlots = page * PAGE_SIZE + i + 1;
                }
            }
        }

        @Override
        public void close() {
            takenPages = shared.length;
            writtenSlots = size;
            Arrays.fill(shared, DONE);
        }
    }
}
