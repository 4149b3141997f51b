package io.nxbft.state;

import io.nxbft.api.Predecessor;
import io.nxbft.api.StateMachine;
import io.nxbft.api.Transaction;
import java.io.IOException;
import java.io.InputStream;

/** The running machine of a {@link Predecessor}. */
final class Former<M extends StateMachine> {
    private final Predecessor<M> predecessor;
    private volatile M machine;
    private boolean hasRun;

    private Former(Predecessor<M> predecessor) {
        this.predecessor = predecessor;
        this.machine = predecessor.machines().get();
    }

    static Former<?> of(Predecessor<?> predecessor) {
        return new Former<>(predecessor);
    }

    boolean runs(String version) {
        return predecessor.versions().contains(version);
    }

    StateMachine machine() {
        return machine;
    }

    /** Whether it holds the state. In a federation that was founded on a managed version it never does. */
    boolean hasRun() {
        return hasRun;
    }

    void markRun() {
        hasRun = true;
    }

    void restore(InputStream in) throws IOException {
        machine.restore(in);
        hasRun = true;
    }

    void moveInto(Transaction tx) {
        predecessor.move().accept(machine, tx);
        forget();
    }

    /** Lets go of its state. */
    void forget() {
        if (hasRun) {
            hasRun = false;
            close();
            machine = predecessor.machines().get();
        }
    }

    void close() {
        try {
            if (machine instanceof AutoCloseable holder) {
                holder.close();
            }
        } catch (Exception e) {
            throw new IllegalStateException("the predecessor's machine did not close", e);
        }
    }
}
