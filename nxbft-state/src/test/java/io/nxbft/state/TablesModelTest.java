package io.nxbft.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.api.CommandFailedException;
import io.nxbft.api.Row;
import io.nxbft.api.Scan;
import io.nxbft.api.Snapshot;
import io.nxbft.api.Table;
import io.nxbft.api.Topic;
import io.nxbft.api.Transaction;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.state.store.Checkpoint;
import io.nxbft.state.store.MemoryStore;
import io.nxbft.state.store.RocksStore;
import io.nxbft.state.store.RowSnapshot;
import io.nxbft.state.store.SavedPosition;
import io.nxbft.state.store.Store;
import io.nxbft.state.store.StoreFailure;
import io.nxbft.state.store.WriteBuffer;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Random transactions against a sorted map, while the store crashes at random steps of its flushes, snapshots and
 * restores. A twin that never touches a store must write the same snapshots.
 */
class TablesModelTest {
    record Key(String owner, long number) {}

    private record Held(long position, NavigableMap<Key, String> rows) {}

    private static final Comparator<Key> ORDER =
            Comparator.comparing(Key::owner).thenComparingLong(Key::number);
    private static final List<String> OWNERS = List.of("", "a", "a\0", "a\0b", "ab", "b", "é");
    private static final Table<Key, String> ROWS = Table.of("rows", Key.class, String.class);
    private static final Table<String, String> NEIGHBOUR = Table.of("rows2", String.class, String.class);
    private static final Topic<Long> DONE = Topic.of("done", Long.class).retaining(200);
    private static final WriteBuffer.Sizes TINY = new WriteBuffer.Sizes(6000, 1000);

    @TempDir
    private Path folder;

    private final ExecutorService background = Executors.newSingleThreadExecutor();
    private final AtomicInteger stepsToCrash = new AtomicInteger(-1);
    private final List<Long> log = new ArrayList<>();
    private final Map<Long, NavigableMap<Key, String>> saved = new HashMap<>();
    private final Rig twin = new Rig(ROWS, NEIGHBOUR, DONE);
    private NavigableMap<Key, String> model = new TreeMap<>(ORDER);
    private Held snapshotted = new Held(0, new TreeMap<>(ORDER));
    private byte[] snapshot = Rig.bytes(twin.machine.snapshot());
    private Store store = new MemoryStore();
    private Rig rig = twin;
    private int resumed;
    private int restored;

    @AfterEach
    void close() {
        background.shutdown();
        store.close();
    }

    @ParameterizedTest
    @CsvSource({"1, false, 800", "2, false, 800", "4, true, 350"})
    void tablesAreASortedMapThroughCrashes(long seed, boolean onDisk, int steps) throws IOException {
        Random random = new Random(seed);
        store = onDisk ? new RocksStore(folder) : store;
        start();
        for (int step = 0; step < steps; step++) {
            try {
                step(random);
            } catch (StoreFailure | IOException e) {
                assertThat(e).hasMessageEndingWith("crash");
                restart(random);
            }
        }
        assertThat(resumed).isPositive();
        assertThat(restored).isPositive();
    }

    private void step(Random random) throws IOException {
        int kind = random.nextInt(100);
        if (kind < 3) {
            stepsToCrash.set(random.nextInt(60));
        } else if (kind < 7) {
            takeSnapshot(random);
        } else if (kind < 8) {
            restart(random);
        } else {
            command(random.nextLong());
            if (kind < 14 || (kind < 60 && rig.machine.needsSave())) {
                save();
            }
        }
    }

    private void command(long seed) {
        log.add(seed);
        run(twin, new TreeMap<>(model), seed);
        model = run(rig, model, seed);
    }

    private void save() {
        long position = rig.position;
        saved.put(position, new TreeMap<>(model));
        rig.machine.save(() -> out -> out.write(new Encoder().i64(position).toBytes()));
    }

    // Written only after a further command, as a replica's is.
    private void takeSnapshot(Random random) throws IOException {
        command(random.nextLong());
        save();
        Held taken = new Held(rig.position, new TreeMap<>(model));
        byte[] expected = Rig.bytes(twin.machine.snapshot());
        try (Snapshot frozen = rig.machine.snapshot()) {
            command(random.nextLong());
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            frozen.writeTo(out);
            assertThat(out.toByteArray()).isEqualTo(expected);
            if (store.hasFiles() && expected.length > TINY.smallBytes()) {
                readAsCheckpoint((RowSnapshot) frozen, expected, random);
            }
        }
        snapshot = expected;
        snapshotted = taken;
    }

    private void readAsCheckpoint(RowSnapshot rows, byte[] expected, Random random) throws IOException {
        rows.keepAs(folder.resolve("checkpoint"), Files.write(folder.resolve("head"), new byte[7]));
        byte[] whole = new Encoder().raw(new byte[7]).raw(expected).toBytes();
        try (Checkpoint checkpoint = new Checkpoint(folder.resolve("checkpoint"))) {
            assertThat(checkpoint.sizeBytes()).isEqualTo(whole.length);
            for (int offset : new int[] {3, random.nextInt(whole.length), 0, whole.length}) {
                assertThat(checkpoint.openAt(offset).readAllBytes())
                        .isEqualTo(Arrays.copyOfRange(whole, offset, whole.length));
            }
        }
    }

    private void restart(Random random) throws IOException {
        while (true) {
            CompletableFuture.runAsync(() -> {}, background).join();
            stepsToCrash.set(random.nextInt(3) == 0 ? random.nextInt(100) : -1);
            try {
                recover(random);
                return;
            } catch (StoreFailure | IOException e) {
                assertThat(e).hasMessageEndingWith("crash");
            }
        }
    }

    private void recover(Random random) throws IOException {
        if (store.hasFiles()) {
            store.close();
            store = new RocksStore(folder);
        }
        start();
        InputStream position = SavedPosition.read(store);
        Held from = snapshotted;
        if (position != null && random.nextInt(4) > 0) {
            long at = new DataInputStream(position).readLong();
            from = new Held(at, saved.get(at));
            rig.machine.resume();
            resumed++;
        } else {
            rig.machine.restore(new ByteArrayInputStream(snapshot));
            restored++;
        }
        rig.position = from.position;
        model = new TreeMap<>(from.rows);
        assertThat(rig.<List<Row<Key, String>>>query(
                        tx -> tx.scan(ROWS).stream().toList()))
                .isEqualTo(rows(model));
        for (long seed : log.subList((int) from.position, log.size())) {
            model = run(rig, model, seed);
        }
    }

    private void start() {
        rig = new Rig(ROWS, NEIGHBOUR, DONE);
        Store crashing = new CrashingStore(store, stepsToCrash);
        rig.machine.useStore(() -> crashing, TINY, store.hasFiles() ? background : Runnable::run);
    }

    /** Runs one random transaction, and returns the map as it must be afterwards. */
    private static NavigableMap<Key, String> run(Rig on, NavigableMap<Key, String> before, long seed) {
        Random random = new Random(seed);
        NavigableMap<Key, String> after = new TreeMap<>(before);
        try {
            on.execute(tx -> {
                for (int left = random.nextInt(8); left > 0; left--) {
                    operate(tx, after, random);
                }
                tx.put(NEIGHBOUR, "", "" + seed);
                tx.emit(DONE, seed);
                if (random.nextInt(5) == 0) {
                    throw new CommandFailedException("undo");
                }
            });
            return after;
        } catch (CommandFailedException e) {
            assertThat(e).hasMessage("undo");
            return before;
        }
    }

    private static void operate(Transaction tx, NavigableMap<Key, String> map, Random random) {
        Key key = key(random);
        switch (random.nextInt(8)) {
            case 0 -> assertThat(tx.get(ROWS, key)).isEqualTo(Optional.ofNullable(map.get(key)));
            case 1 -> scan(tx, map, random);
            default -> write(tx, map, key, random);
        }
    }

    private static void write(Transaction tx, NavigableMap<Key, String> map, Key key, Random random) {
        if (random.nextInt(3) == 0) {
            assertThat(tx.delete(ROWS, key)).isEqualTo(map.remove(key) != null);
        } else {
            map.put(key, "v".repeat(random.nextInt(40)));
            tx.put(ROWS, key, map.get(key));
        }
    }

    private static void scan(Transaction tx, NavigableMap<Key, String> map, Random random) {
        Key low = key(random);
        Key high = key(random);
        Scan<Key, String> scan = tx.scan(ROWS);
        Predicate<Key> wanted;
        switch (random.nextInt(3)) {
            case 0 -> {
                scan = scan.from(low).before(high);
                wanted = key -> ORDER.compare(key, low) >= 0 && ORDER.compare(key, high) < 0;
            }
            case 1 -> {
                scan = scan.after(low).through(high);
                wanted = key -> ORDER.compare(key, low) > 0 && ORDER.compare(key, high) <= 0;
            }
            default -> {
                scan = scan.within(low.owner);
                wanted = key -> key.owner.equals(low.owner);
            }
        }
        boolean reversed = random.nextBoolean();
        NavigableMap<Key, String> rest = reversed ? map.descendingMap() : map;
        for (Row<Key, String> row : reversed ? scan.reversed() : scan) {
            Key expected = rest.keySet().stream().filter(wanted).findFirst().orElseThrow();
            assertThat(row).isEqualTo(new Row<>(expected, map.get(expected)));
            rest = rest.tailMap(expected, false);
            if (random.nextInt(8) == 0) {
                write(tx, map, key(random), random);
            }
        }
        assertThat(rest.keySet()).noneMatch(wanted);
    }

    private static Key key(Random random) {
        return new Key(OWNERS.get(random.nextInt(OWNERS.size())), random.nextInt(30) - 15L);
    }

    private static List<Row<Key, String>> rows(Map<Key, String> map) {
        return map.entrySet().stream()
                .map(entry -> new Row<>(entry.getKey(), entry.getValue()))
                .toList();
    }
}
