package io.nxbft.state;

import io.nxbft.state.store.Store;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Fails before or after a chosen step of the writing: a row, a write, a clearing or a freezing. */
record CrashingStore(Store store, AtomicInteger stepsLeft) implements Store {
    @Override
    public byte @Nullable [] get(byte[] key) {
        return store.get(key);
    }

    @Override
    public void visit(byte[] from, byte[] to, boolean reversed, Visitor visitor) {
        store.visit(from, to, reversed, visitor);
    }

    @Override
    public void write(Source rows) throws IOException {
        store.write(stepwise(rows));
        step();
    }

    @Override
    public void load(Source rows) throws IOException {
        store.load(stepwise(rows));
        step();
    }

    @Override
    public void clear() throws IOException {
        step();
        store.clear();
        step();
    }

    @Override
    public Frozen freeze() throws IOException {
        step();
        return store.freeze();
    }

    @Override
    public boolean hasFiles() {
        return store.hasFiles();
    }

    private Source stepwise(Source rows) {
        return sink -> rows.writeTo((key, value) -> {
            step();
            sink.add(key, value);
        });
    }

    private void step() throws IOException {
        if (stepsLeft.getAndDecrement() == 0) {
            throw new IOException("crash");
        }
    }
}
