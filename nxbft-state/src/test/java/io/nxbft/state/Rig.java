package io.nxbft.state;

import io.nxbft.api.Codec;
import io.nxbft.api.Context;
import io.nxbft.api.Declaration;
import io.nxbft.api.ManagedService;
import io.nxbft.api.Principal;
import io.nxbft.api.Snapshot;
import io.nxbft.api.Transaction;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;

/** A machine whose every command is whatever the test hands it, and the context that it runs in. */
final class Rig implements Context {
    static final Principal CALLER = new Principal("north", "ann");

    final ManagedMachine<String, String> machine;
    long position;
    long timeMillis;
    long quotaBytes = Long.MAX_VALUE;
    String version = "1";
    BiConsumer<String, Transaction> migration = (from, tx) -> {};
    private Consumer<Transaction> next = tx -> {};

    Rig(Declaration... declarations) {
        machine = new ManagedMachine<>(new ManagedService<>("rig", String.class, String.class, declarations) {
            @Override
            public String execute(String command, Transaction tx) {
                next.accept(tx);
                return command;
            }

            @Override
            public Set<String> versions() {
                return Set.of("1", "2");
            }

            @Override
            public void migrate(String from, Transaction tx) {
                migration.accept(from, tx);
            }
        });
    }

    static byte[] bytes(Snapshot snapshot) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (snapshot) {
            snapshot.writeTo(out);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return out.toByteArray();
    }

    void commitAt(long millis) {
        timeMillis = millis;
        machine.beginCommit(this, quotaBytes);
    }

    void execute(Consumer<Transaction> handler) {
        commitAt(timeMillis);
        next = handler;
        position++;
        machine.execute(ByteBuffer.wrap(Codec.of(String.class).encode("")), this);
    }

    <T> T query(Function<Transaction, T> handler) {
        List<T> result = new ArrayList<>();
        next = tx -> result.add(handler.apply(tx));
        machine.query(ByteBuffer.wrap(Codec.of(String.class).encode("")), this);
        return result.get(0);
    }

    @Override
    public Principal principal() {
        return CALLER;
    }

    @Override
    public long position() {
        return position;
    }

    @Override
    public Instant time() {
        return Instant.ofEpochMilli(timeMillis);
    }

    @Override
    public String version() {
        return version;
    }
}
