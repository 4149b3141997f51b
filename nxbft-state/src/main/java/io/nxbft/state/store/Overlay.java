package io.nxbft.state.store;

import java.util.Arrays;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** Merges buffered changes into the rows that a store shows. Where both have a key, the change counts. */
final class Overlay implements Rows.Visitor {
    private final Iterator<Slot> changes;
    private final int direction;
    private final Rows.Visitor visitor;
    private @Nullable Slot next;
    private boolean wanted = true;

    Overlay(Iterator<Slot> changes, boolean reversed, Rows.Visitor visitor) {
        this.changes = changes;
        this.direction = reversed ? -1 : 1;
        this.visitor = visitor;
        this.next = changes.hasNext() ? changes.next() : null;
    }

    @Override
    public boolean visit(byte[] key, byte[] value) {
        while (wanted && next != null) {
            int order = direction * Integer.signum(Arrays.compareUnsigned(next.key, key));
            if (order > 0) {
                break;
            }
            show(next);
            if (order == 0) {
                return wanted;
            }
        }
        wanted = wanted && visitor.visit(key, value);
        return wanted;
    }

    /** Shows the changes beyond the store's last row. */
    void finish() {
        while (wanted && next != null) {
            show(next);
        }
    }

    private void show(Slot change) {
        wanted = change.value == null || visitor.visit(change.key, change.value.clone());
        next = changes.hasNext() ? changes.next() : null;
    }
}
