package io.nxbft.cli;

import io.nxbft.api.Codec;
import io.nxbft.api.Context;
import io.nxbft.api.ManagedService;
import io.nxbft.api.Principal;
import io.nxbft.api.Snapshot;
import io.nxbft.api.StateMachine;
import io.nxbft.api.Table;
import io.nxbft.api.Timer;
import io.nxbft.api.Topic;
import io.nxbft.api.Transaction;
import io.nxbft.internal.state.ManagedState;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/** Managed state with every kind of key and value, a timer and an event. The built-in store uses few of those kinds. */
final class GoldenRows extends ManagedService<String, String> {
    enum Zone {
        INNER,
        OUTER
    }

    record Key(
            String text,
            byte[] bytes,
            long wide,
            int narrow,
            boolean flag,
            Instant time,
            LocalDate day,
            UUID id,
            Zone zone) {}

    sealed interface Fare {}

    record Single(BigDecimal price, Duration valid) implements Fare {}

    record Free() implements Fare {}

    record Value(
            Key scalars,
            List<Fare> fares,
            Set<String> names,
            Map<String, Integer> byName,
            Map<Long, Zone> byNumber,
            Optional<String> present,
            Optional<String> absent,
            double share,
            BigInteger large) {}

    private record At(Principal principal, long position, Instant time, String version) implements Context {}

    private static final Table<Key, Value> ROWS = Table.of("rows", Key.class, Value.class);
    private static final Timer<Key> TIMER = Timer.of("timer", Key.class, (key, tx) -> tx.delete(ROWS, key));
    private static final Topic<Value> TOPIC = Topic.of("topic", Value.class);
    private static final Context CONTEXT = new At(new Principal("m0", "gate"), 1, Instant.ofEpochMilli(1000), "1");
    private static final Key KEY = new Key(
            "a\0é",
            new byte[] {0, -1},
            -2,
            3,
            true,
            Instant.ofEpochSecond(4, 5),
            LocalDate.of(2030, 6, 7),
            new UUID(8, 9),
            Zone.OUTER);

    private GoldenRows() {
        super("rows", Codec.TEXT, Codec.TEXT, ROWS, TIMER, TOPIC);
    }

    @Override
    public String execute(String command, Transaction tx) {
        if (command.equals("rewrite")) {
            tx.scan(ROWS).stream().toList().forEach(row -> tx.put(ROWS, row.key(), row.value()));
            return "";
        }
        Value value = new Value(
                KEY,
                List.of(new Single(new BigDecimal("2.50"), Duration.ofMinutes(90)), new Free()),
                Set.of("b", "aa"),
                Map.of("x", 1, "y", -300),
                Map.of(70_000L, Zone.INNER, 2L, Zone.OUTER),
                Optional.of("here"),
                Optional.empty(),
                0.25,
                BigInteger.TWO.pow(70));
        tx.put(ROWS, KEY, value);
        tx.schedule(TIMER, KEY, Instant.ofEpochMilli(2000));
        tx.emit(TOPIC, value);
        return "";
    }

    static byte[] snapshot() {
        return runAndSnapshot(new GoldenRows().create(), "fill");
    }

    /** Decodes and encodes each row on the way. */
    static byte[] restoreAndSnapshot(byte[] stored) {
        StateMachine machine = new GoldenRows().create();
        try {
            machine.restore(new ByteArrayInputStream(stored));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return runAndSnapshot(machine, "rewrite");
    }

    private static byte[] runAndSnapshot(StateMachine machine, String command) {
        ((ManagedState) machine).beginCommit(CONTEXT, Long.MAX_VALUE);
        machine.execute(ByteBuffer.wrap(Codec.TEXT.encode(command)), CONTEXT);
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (Snapshot snapshot = machine.snapshot()) {
            snapshot.writeTo(out);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return out.toByteArray();
    }
}
