package io.nxbft.kv;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.api.Context;
import io.nxbft.api.Principal;
import io.nxbft.api.Snapshot;
import io.nxbft.internal.kv.KvCommand;
import io.nxbft.internal.kv.KvResult;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Function;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class KeyValueStoreTest {
    private static final byte[] NONE = new byte[0];

    /** Runs random commands on the store, on a plain map, and on a store that was restored on the way. */
    @Property(tries = 5, seed = "1")
    void behavesLikeASortedMapAndSnapshotsWhileItChanges(@ForAll long seed) throws IOException {
        Random random = new Random(seed);
        Machine store = new Machine();
        Machine restored = new Machine();
        NavigableMap<String, String> model = new TreeMap<>();
        for (int spell = 0; spell < 4; spell++) {
            byte[] atCapture = store.snapshotBytes();
            assertThat(restored.snapshotBytes()).isEqualTo(atCapture);
            restored.store.restore(new ByteArrayInputStream(atCapture));

            // Commands run between the writes of the snapshot, as they do on the executor's thread.
            ByteArrayOutputStream written = new ByteArrayOutputStream() {
                @Override
                public void write(byte[] bytes) {
                    writeBytes(bytes);
                    step(random, model, store, restored);
                }
            };
            try (Snapshot snapshot = store.store.snapshot()) {
                for (int i = 0; i < 2000; i++) {
                    step(random, model, store, restored);
                }
                snapshot.writeTo(written);
            }
            assertThat(written.toByteArray()).isEqualTo(atCapture);
        }
    }

    @Test
    void conditionsGuardWrites() {
        Machine machine = new Machine();
        long version =
                machine.run(KvCommand.Op.PUT, KvCommand.IF_ABSENT, "k", "a").version();

        assertThat(machine.run(KvCommand.Op.PUT, KvCommand.IF_ABSENT, "k", "b").code())
                .isEqualTo(KvResult.Code.CONDITION_FAILED);
        assertThat(machine.run(KvCommand.Op.DELETE, version + 1, "k", "").code())
                .isEqualTo(KvResult.Code.CONDITION_FAILED);
        assertThat(machine.run(KvCommand.Op.PUT, KvCommand.IF_PRESENT, "j", "b").code())
                .isEqualTo(KvResult.Code.CONDITION_FAILED);
        assertThat(machine.run(KvCommand.Op.PUT, version, "k", "c").code()).isEqualTo(KvResult.Code.OK);
    }

    @Test
    void addRefusesWhatIsNoNumberOrOverflows() {
        Machine machine = new Machine();
        machine.run(KvCommand.Op.PUT, KvCommand.ALWAYS, "text", "abc");
        Function<String, KvResult> addMax =
                key -> machine.run(KvCommand.add(key.getBytes(), KvCommand.ALWAYS, Long.MAX_VALUE));

        assertThat(addMax.apply("text").code()).isEqualTo(KvResult.Code.NOT_A_NUMBER);
        assertThat(addMax.apply("n").value()).asString().isEqualTo("9223372036854775807");
        assertThat(addMax.apply("n").code()).isEqualTo(KvResult.Code.OVERFLOW);
    }

    private static void step(Random random, NavigableMap<String, String> model, Machine... machines) {
        String key = Integer.toString(random.nextInt(4000), 7);
        String value = "v".repeat(random.nextInt(2)) + random.nextInt(10);
        int choice = random.nextInt(20);
        String before = model.get(key);
        for (Machine machine : machines) {
            if (choice < 11) {
                machine.run(KvCommand.Op.PUT, KvCommand.ALWAYS, key, value);
                model.put(key, value);
            } else if (choice < 19) {
                KvResult result =
                        machine.run(choice < 15 ? KvCommand.Op.DELETE : KvCommand.Op.GET, KvCommand.ALWAYS, key, "");
                assertThat(result.code() == KvResult.Code.OK).isEqualTo(before != null);
                assertThat(new String(result.value())).isEqualTo(choice < 15 || before == null ? "" : before);
                model.remove(choice < 15 ? key : "");
            } else {
                String prefix = key.substring(0, key.length() / 2);
                List<String> expected = model.tailMap(key, false).keySet().stream()
                        .takeWhile(k -> k.startsWith(prefix))
                        .limit(6)
                        .toList();
                KvResult.Page page = machine.run(KvCommand.list(prefix.getBytes(), key.getBytes(), 5))
                        .page();
                assertThat(page)
                        .isEqualTo(new KvResult.Page(expected.stream().limit(5).toList(), expected.size() > 5));
            }
        }
    }

    private static final class Machine implements Context {
        final KeyValueStore store = new KeyValueStore();
        long position;

        KvResult run(KvCommand.Op op, long condition, String key, String value) {
            return run(KvCommand.encode(op, condition, key.getBytes(), value.isEmpty() ? NONE : value.getBytes()));
        }

        KvResult run(byte[] command) {
            position++;
            return KvResult.decode(store.execute(ByteBuffer.wrap(command), this));
        }

        byte[] snapshotBytes() throws IOException {
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            try (Snapshot snapshot = store.snapshot()) {
                snapshot.writeTo(out);
            }
            return out.toByteArray();
        }

        @Override
        public Principal principal() {
            return new Principal("operator", "client");
        }

        @Override
        public long position() {
            return position;
        }

        @Override
        public Instant time() {
            return Instant.EPOCH;
        }

        @Override
        public String version() {
            return "1";
        }
    }
}
