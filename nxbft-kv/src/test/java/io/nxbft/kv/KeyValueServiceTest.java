package io.nxbft.kv;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.api.Codec;
import io.nxbft.api.Context;
import io.nxbft.api.Principal;
import io.nxbft.api.Snapshot;
import io.nxbft.api.StateMachine;
import io.nxbft.internal.kv.KvAnswer;
import io.nxbft.internal.kv.KvCommand;
import io.nxbft.internal.kv.KvRequest;
import io.nxbft.internal.kv.KvRequest.Access;
import io.nxbft.internal.kv.KvRequest.Condition;
import io.nxbft.internal.kv.KvRequest.Delete;
import io.nxbft.internal.kv.KvRequest.Get;
import io.nxbft.internal.kv.KvRequest.ListEntries;
import io.nxbft.internal.kv.KvRequest.Put;
import io.nxbft.internal.kv.KvRequest.Restrict;
import io.nxbft.internal.kv.KvRequest.Step;
import io.nxbft.internal.kv.KvRequest.Transact;
import io.nxbft.internal.kv.KvRequest.Unrestrict;
import io.nxbft.internal.request.LooksAhead;
import io.nxbft.internal.state.ManagedState;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KeyValueServiceTest {
    private record At(Principal principal, long position, Instant time, String version) implements Context {}

    private static final Principal ANN = new Principal("north", "ann");
    private static final Principal BOB = new Principal("south", "bob");

    private StateMachine store = new KeyValueService().create();
    private String version = "2";
    private long position;
    private long timeMillis;

    @ParameterizedTest
    @ValueSource(ints = {0, 1500})
    void itAnswersAsVersionOneBeforeAndAfterTheMove(int movesAt) throws IOException {
        KeyValueStore released = new KeyValueStore();
        Random random = new Random(movesAt);
        for (int i = 0; i < 3000; i++) {
            version = i < movesAt ? "1" : "2";
            byte[] command = releasedCommand(random);
            assertThat(execute(ANN, command)).isEqualTo(released.execute(ByteBuffer.wrap(command), context(ANN)));
            if (i % 500 == 499) {
                byte[] snapshot = bytes(store.snapshot());
                assertThat(Arrays.equals(snapshot, bytes(released.snapshot()))).isEqualTo(i < movesAt);
                store = new KeyValueService().create();
                store.restore(new ByteArrayInputStream(snapshot));
            }
        }
    }

    @Test
    void lookingAheadTakesAnyBytesAndChangesNothing() throws IOException {
        LooksAhead ahead = (LooksAhead) store;
        transact(ANN, put("a", 0));
        assertThat(ahead.wantsToLookAhead()).isFalse();
        for (int i = 0; i < 5000; i++) {
            execute(ANN, KvCommand.add(Codec.TEXT.encode("key " + i), KvCommand.ALWAYS, 1));
        }
        byte[] before = bytes(store.snapshot());

        assertThat(ahead.wantsToLookAhead()).isTrue();
        ahead.lookAhead(Stream.of(
                        KvCommand.add(Codec.TEXT.encode("key 7"), KvCommand.ALWAYS, 1),
                        KvCommand.add(Codec.TEXT.encode("absent"), KvCommand.ALWAYS, 1),
                        new byte[] {99, 1},
                        new byte[0])
                .map(ByteBuffer::wrap)
                .toList());

        assertThat(bytes(store.snapshot())).isEqualTo(before);
    }

    @Test
    void versionOneKnowsNoneOfTheNewRequests() {
        version = "1";
        assertThatThrownBy(() -> transact(ANN, new Get("a"))).hasMessage(KvRequest.UNKNOWN_TO_VERSION_1);
    }

    @Test
    void aTransactionTakesAllStepsOrNone() {
        transact(ANN, put("b", 0));
        List<Step> steps = List.of(put("a", 0), new Delete("b"), new Get("a"), new Get("b"));
        assertThat(send(ANN, new Transact(List.of(new Condition("a", 0), new Condition("b", 7)), steps)))
                .isEqualTo(new KvAnswer.Unmet("b", 1));
        assertThat(keys(ANN, "")).containsExactly("b");
        KvAnswer done = send(ANN, new Transact(List.of(new Condition("a", 0), new Condition("b", 1)), steps));
        assertThat(((KvAnswer.Done) done).items())
                .extracting(KvAnswer.Item::version)
                .containsExactly(4L, 1L, 4L, 0L);
        assertThat(keys(ANN, "")).containsExactly("a");
    }

    @Test
    void keysExpireUnlessTheyWereWrittenAgain() {
        transact(ANN, put("short", 10), put("renewed", 10), put("kept", 10), new Put("counter", new byte[] {'1'}, 10));
        timeMillis = 9;
        transact(ANN, put("renewed", 10), put("kept", 0));
        execute(ANN, KvCommand.add(Codec.TEXT.encode("counter"), KvCommand.ALWAYS, 1));
        assertThat(keys(ANN, "")).hasSize(4);
        timeMillis = 10;
        assertThat(keys(ANN, "")).containsExactly("kept", "renewed");
        timeMillis = 19;
        transact(ANN, new Delete("kept"));
        assertThat(((ManagedState) store).sizeBytes()).isZero();
    }

    @Test
    void theLongestPrefixDecidesWhoMayDoWhat() {
        transact(ANN, put("a", 0), put("n/1", 0), put("n/open/1", 0), put("n/z", 0), put("o", 0));
        send(ANN, new Restrict("n/", new Access(Set.of(), Set.of(), Set.of("north/*"))));
        send(ANN, new Restrict("n/open/", new Access(Set.of("*"), Set.of(), Set.of("north/ann"))));
        assertThat(keys(BOB, "")).containsExactly("a", "n/open/1", "o");
        assertThat(keys(ANN, "n/")).hasSize(3);

        assertThatThrownBy(() -> transact(BOB, new Get("n/1")))
                .hasMessage("permission denied: south/bob may not read 'n/1'");
        assertThatThrownBy(() -> send(BOB, new Transact(List.of(new Condition("n/1", 0)), List.of())))
                .hasMessageContaining("may not read");
        assertThatThrownBy(() -> transact(BOB, new Delete("a"), new Delete("n/open/1")))
                .hasMessageContaining("may not write");
        assertThatThrownBy(() -> execute(BOB, KvCommand.add(Codec.TEXT.encode("n/2"), KvCommand.ALWAYS, 1)))
                .hasMessageContaining("may not write");
        Access bobs = new Access(Set.of(), Set.of(), Set.of("south/bob"));
        assertThatThrownBy(() -> send(BOB, new Restrict("n/1", bobs)))
                .hasMessageContaining("may not set the permissions");
        assertThatThrownBy(() -> send(BOB, new Unrestrict("n/"))).hasMessageContaining("may not set the permissions");

        send(BOB, new Restrict("", bobs));
        assertThat(keys(BOB, "")).containsExactly("a", "n/open/1", "o");
        assertThat(keys(ANN, "")).containsExactly("n/1", "n/open/1", "n/z");
        send(ANN, new Unrestrict("n/"));
        assertThat(keys(BOB, "")).hasSize(5);
    }

    @Test
    void theLargestValueFitsEveryRequestAndAPage() {
        String key = "k".repeat(KvCommand.MAX_KEY_BYTES);
        KvRequest largest = new Transact(
                List.of(new Condition(key, 0)), List.of(new Put(key, new byte[KvCommand.MAX_VALUE_BYTES], 1000)));
        assertThat(KvRequest.CODEC.encode(largest).length).isLessThanOrEqualTo(StateMachine.MAX_BYTES);
        send(ANN, largest);
        transact(ANN, put("z", 0));
        KvAnswer.Entries page = (KvAnswer.Entries) send(ANN, new ListEntries("", "", 10));
        assertThat(page.items()).hasSize(1);
        assertThat(page.more()).isTrue();
        assertThatThrownBy(() -> transact(ANN, new Get(key), new Get(key))).hasMessageContaining("at most 1 MiB");
    }

    private static byte[] releasedCommand(Random random) {
        byte[] key = {(byte) ('a' + random.nextInt(3)), (byte) (random.nextInt(8) * 36)};
        long condition = random.nextInt(3) == 0 ? random.nextInt(4) - 2 : KvCommand.ALWAYS;
        List<String> values = List.of("", "12", "x", "+0000000000000000000001", "9223372036854775807");
        return switch (random.nextInt(7)) {
            case 0 -> KvCommand.encode(KvCommand.Op.GET, condition, key, new byte[0]);
            case 1 -> KvCommand.encode(KvCommand.Op.DELETE, condition, key, new byte[0]);
            case 2 -> KvCommand.add(key, condition, random.nextInt(9) - 2);
            case 3 ->
                KvCommand.list(
                        Arrays.copyOf(key, random.nextInt(3)),
                        Arrays.copyOf(key, random.nextInt(3)),
                        1 + random.nextInt(9));
            case 4 -> new byte[random.nextInt(3)];
            default ->
                KvCommand.encode(
                        KvCommand.Op.PUT, condition, key, Codec.TEXT.encode(values.get(random.nextInt(values.size()))));
        };
    }

    private static Put put(String key, long ttlMillis) {
        return new Put(key, new byte[1], ttlMillis);
    }

    private static byte[] bytes(Snapshot snapshot) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (snapshot) {
            snapshot.writeTo(out);
        }
        return out.toByteArray();
    }

    private List<String> keys(Principal caller, String prefix) {
        return ((KvAnswer.Entries) send(caller, new ListEntries(prefix, "", 100)))
                .items().stream().map(KvAnswer.Item::key).toList();
    }

    private void transact(Principal caller, Step... steps) {
        send(caller, new Transact(List.of(), List.of(steps)));
    }

    private KvAnswer send(Principal caller, KvRequest request) {
        return KvAnswer.CODEC.decode(ByteBuffer.wrap(execute(caller, KvRequest.CODEC.encode(request))));
    }

    private byte[] execute(Principal caller, byte[] command) {
        ((ManagedState) store).beginCommit(context(caller), Long.MAX_VALUE);
        position++;
        return store.execute(ByteBuffer.wrap(command), context(caller));
    }

    private Context context(Principal caller) {
        return new At(caller, position, Instant.ofEpochMilli(timeMillis), version);
    }
}
