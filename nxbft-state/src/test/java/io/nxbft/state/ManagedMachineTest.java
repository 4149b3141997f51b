package io.nxbft.state;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.api.Row;
import io.nxbft.api.Table;
import io.nxbft.api.Timer;
import io.nxbft.api.Topic;
import io.nxbft.api.Transaction;
import io.nxbft.internal.state.EventPage;
import io.nxbft.internal.state.EventQuery;
import io.nxbft.state.store.MemoryStore;
import io.nxbft.state.store.SavedPosition;
import io.nxbft.state.store.WriteBuffer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class ManagedMachineTest {
    record Note(String key, boolean secret) {}

    private static final Table<String, String> NOTES = Table.of("notes", String.class, String.class);
    private static final Topic<Note> NEWS =
            Topic.of("news", Note.class).retaining(2000).keyedBy(Note::key).visibleIf((note, follower) -> !note.secret);

    private final List<String> fired = new ArrayList<>();
    private final Timer<String> alarm = Timer.of("alarm", String.class, (key, tx) -> {
        fired.add(key + "@" + tx.time().toEpochMilli());
        tx.put(NOTES, key, tx.principal().toString());
        if (key.equals("broken")) {
            throw new IllegalStateException();
        }
    });
    private final Rig rig = new Rig(NOTES, NEWS, alarm);

    @Test
    void anyThrowableUndoesRowsTimersAndEvents() {
        rig.execute(tx -> tx.schedule(alarm, "kept", Instant.ofEpochMilli(5)));
        byte[] before = Rig.bytes(rig.machine.snapshot());
        assertThatThrownBy(() -> rig.execute(tx -> {
                    tx.put(NOTES, "a", "b");
                    tx.cancel(alarm, "kept");
                    tx.schedule(alarm, "new", Instant.ofEpochMilli(1));
                    tx.emit(NEWS, new Note("a", false));
                    throw new StackOverflowError();
                }))
                .isInstanceOf(StackOverflowError.class);
        assertThat(Rig.bytes(rig.machine.snapshot())).isEqualTo(before);
        assertThat(rig.machine.nextTimerMillis()).isEqualTo(5);
    }

    @Test
    void timersFireOnceInOrderAndSurviveASnapshot() throws IOException {
        rig.execute(tx -> {
            tx.schedule(alarm, "late", Instant.ofEpochMilli(10));
            tx.schedule(alarm, "late", Instant.ofEpochMilli(30).minusNanos(1));
            tx.schedule(alarm, "broken", Instant.ofEpochMilli(21));
            tx.schedule(alarm, "early", Instant.ofEpochMilli(20));
            tx.schedule(alarm, "never", Instant.MAX);
            tx.schedule(alarm, "cancelled", Instant.MIN);
            assertThat(tx.cancel(alarm, "cancelled")).isTrue();
            assertThat(tx.scheduled(alarm, "late")).contains(Instant.ofEpochMilli(30));
        });
        Rig other = new Rig(NOTES, NEWS, alarm);
        List<String> failed = new ArrayList<>();
        other.machine.onTimerFailure((timer, failure) -> failed.add(timer));
        other.machine.restore(new ByteArrayInputStream(Rig.bytes(rig.machine.snapshot())));
        LongStream.of(19, 29, 29, 30, 1000).forEach(other::commitAt);
        assertThat(fired).containsExactly("early@29", "broken@29", "late@30");
        assertThat(failed).containsExactly("alarm");
        assertThat(other.<List<String>>query(
                        tx -> tx.scan(NOTES).stream().map(Row::key).toList()))
                .containsExactly("early", "late");
    }

    @Test
    void aCrowdOfTimersLetsCommandsThrough() {
        rig.execute(tx ->
                IntStream.range(0, Timer.MAX_AT_ONCE + 1).forEach(i -> tx.schedule(alarm, "k" + i, Instant.EPOCH)));
        rig.commitAt(1);
        assertThat(fired).hasSize(Timer.MAX_AT_ONCE);
        rig.commitAt(1);
        assertThat(fired).hasSize(Timer.MAX_AT_ONCE + 1).doesNotHaveDuplicates();
        assertThat(rig.machine.nextTimerMillis()).isEqualTo(Long.MAX_VALUE);
    }

    @Test
    void theQuotaRefusesGrowthAndNothingElse() {
        rig.execute(tx -> tx.put(NOTES, "a", "x".repeat(100)));
        rig.quotaBytes = 50;
        assertThatThrownBy(() -> rig.execute(tx -> tx.put(NOTES, "b", ""))).hasMessageContaining("quota of 50 bytes");
        rig.execute(tx -> tx.put(NOTES, "a", tx.get(NOTES, "a").orElseThrow().substring(1)));
        rig.execute(tx -> {
            tx.delete(NOTES, "a");
            tx.emit(NEWS, new Note("gone", false));
        });
        assertThat(rig.machine.sizeBytes()).isZero();
        rig.execute(tx -> tx.put(NOTES, "b", ""));
    }

    @Test
    void eventsComeWithoutGapsUntilTheyAreTooOld() {
        for (int i = 1; i <= 300; i++) {
            Note note = new Note((i % 2 == 0 ? "even/" : "odd/") + i, i == 298);
            rig.execute(tx -> tx.emit(NEWS, note));
        }
        EventQuery all = new EventQuery("news", "", 1, true);
        long oldest = rig.machine.events(all, rig).oldest();
        assertThat(rig.machine.events(all, rig).misses(all)).isTrue();
        assertThat(oldest).isBetween(150L, 250L);
        for (long from = oldest; from <= 301; from++) {
            EventPage page = rig.machine.events(all.from(from), rig);
            assertThat(page.events().stream().map(EventPage.Item::position))
                    .containsExactlyElementsOf(LongStream.rangeClosed(from, 300)
                            .filter(n -> n != 298)
                            .boxed()
                            .toList());
            assertThat(page.next()).isEqualTo(301);
        }
        assertThat(rig.machine
                        .events(new EventQuery("news", "even/", 297, true), rig)
                        .events())
                .extracting(event -> new String(event.content(), StandardCharsets.UTF_8))
                .containsExactly("{\"key\":\"even/300\",\"secret\":false}");
    }

    @Test
    void misuseIsRefusedWithTheCause() {
        List<Transaction> leaked = new ArrayList<>();
        rig.execute(leaked::add);
        assertThatThrownBy(() -> leaked.get(0).put(NOTES, "a", "")).hasMessageContaining("until its handler returns");
        assertThatThrownBy(() -> rig.query(tx -> tx.delete(NOTES, "a"))).hasMessageContaining("a query cannot change");
        assertThatThrownBy(() -> rig.execute(tx -> tx.get(Table.of("other", Long.class, Long.class), 1L)))
                .hasMessageContaining("table other is not declared");
        assertThatThrownBy(() -> rig.execute(tx -> tx.put(NOTES, "k".repeat(5000), "")))
                .hasMessageContaining("4096 bytes");
        assertThatThrownBy(() -> rig.execute(tx -> tx.put(NOTES, "\ud800", ""))).hasMessageContaining("Unicode");
        assertThatThrownBy(() -> rig.execute(tx ->
                        IntStream.range(0, 17).forEach(i -> tx.put(NOTES, "k" + i, "v".repeat(1 << 20)))))
                .hasMessageContaining("16 MiB");
        assertThatThrownBy(() -> new Rig(NOTES, NOTES)).hasMessage("the table notes is declared twice");
        assertThatThrownBy(() -> new Rig(Table.of("t", Double.class, Long.class)))
                .hasMessageContaining("cannot be a key");
        assertThat(rig.machine.sizeBytes()).isZero();
    }

    @Test
    void jsonIsAnsweredInJson() {
        assertThat(rig.machine.execute(ByteBuffer.wrap(" \"hello\"\n".getBytes(StandardCharsets.UTF_8)), rig))
                .asString()
                .isEqualTo("\"hello\"");
        assertThatThrownBy(() -> rig.machine.check(ByteBuffer.wrap(new byte[] {'{', '}'}), Rig.CALLER))
                .hasMessage("this is not a command: expected text");
    }

    @Test
    void aMigrationRunsOnceAndMayOutgrowTheBuffer() {
        MemoryStore store = new MemoryStore();
        rig.machine.useStore(() -> store, new WriteBuffer.Sizes(2000, 100), Runnable::run);
        IntStream.range(0, 500).forEach(i -> rig.execute(tx -> tx.put(NOTES, "k" + i, "old")));
        rig.machine.save(() -> out -> {});
        rig.migration = (from, tx) ->
                tx.scan(NOTES).forEach(row -> tx.put(NOTES, row.key(), row.value() + from + tx.version()));
        rig.version = "2";
        rig.commitAt(1);
        rig.commitAt(2);
        assertThat(SavedPosition.read(store)).isNull();
        assertThat(rig.machine.needsSave()).isTrue();
        assertThat(rig.<List<String>>query(
                        tx -> tx.scan(NOTES).stream().map(Row::value).toList()))
                .hasSize(500)
                .containsOnly("old12");
    }

    @Test
    void everyKindOfKeyKeepsItsOrder() {
        keepsOrder(Integer.class, Integer.MIN_VALUE, -1, 0, 256);
        keepsOrder(Boolean.class, false, true);
        keepsOrder(String.class, "", "\0", "a", "\uffff", "😀");
        keepsOrder(
                Instant.class,
                Instant.MIN,
                Instant.ofEpochMilli(-1),
                Instant.EPOCH,
                Instant.ofEpochSecond(0, 1),
                Instant.MAX);
        keepsOrder(LocalDate.class, LocalDate.MIN, LocalDate.EPOCH, LocalDate.MAX);
        keepsOrder(UUID.class, new UUID(0, 1), new UUID(0, -1), new UUID(-1, 0));
        keepsOrder(TimeUnit.class, TimeUnit.DAYS, TimeUnit.MINUTES, TimeUnit.SECONDS);
    }

    @SafeVarargs
    private static <K> void keepsOrder(Class<K> type, K... rising) {
        Table<K, Boolean> table = Table.of("t", type, Boolean.class);
        new Rig(table).execute(tx -> {
            List<K> expected = new ArrayList<>();
            for (K key : rising) {
                tx.put(table, key, true);
                expected.add(key);
            }
            assertThat(tx.scan(table).stream().map(Row::key).toList()).isEqualTo(expected);
        });
    }

    @Test
    void aTimerFailsByTheRulesOfACommand() {
        List<String> failed = new ArrayList<>();
        Timer<String> faulty = Timer.of("faulty", String.class, (key, tx) -> {
            tx.put(NOTES, key, "half");
            if (key.equals("asserts")) {
                throw new AssertionError();
            }
            throw new IllegalStateException(new StackOverflowError());
        });
        Rig own = new Rig(NOTES, faulty);
        own.machine.onTimerFailure(
                (timer, failure) -> failed.add(failure.getClass().getSimpleName()));
        own.execute(tx -> {
            tx.schedule(faulty, "asserts", Instant.ofEpochMilli(1));
            tx.schedule(faulty, "overflows", Instant.ofEpochMilli(2));
        });
        own.commitAt(1);
        assertThat(own.<Boolean>query(tx -> tx.get(NOTES, "asserts").isPresent()))
                .isFalse();
        // Another replica may have had the stack, so this one must not go on without the action.
        assertThatThrownBy(() -> own.commitAt(2)).hasCauseInstanceOf(StackOverflowError.class);
        assertThat(failed).containsExactly("AssertionError");
    }

    @Test
    void anEventThatCannotBeDeliveredHoldsUpNoneBeforeIt() {
        Topic<Note> topic = Topic.of("t", Note.class)
                .keyedBy(Note::key)
                .visibleIf((note, follower) -> !note.secret || note.key.isEmpty());
        Rig own = new Rig(topic);
        own.execute(tx -> {
            tx.emit(topic, new Note("a", false));
            tx.emit(topic, new Note(null, false));
            tx.emit(topic, new Note(null, true));
            tx.emit(topic, new Note("b", false));
        });
        EventQuery all = new EventQuery("t", "", 1, true);
        EventPage page = own.machine.events(all, own);
        assertThat(page.events()).extracting(EventPage.Item::sequence).containsExactly(1L, 2L);
        assertThatThrownBy(() -> own.machine.events(all.from(page.next()), own))
                .hasMessageContainingAll("event 3", "NullPointerException", "go on after it");
        assertThat(own.machine.events(all.from(4), own).events()).hasSize(1);
    }

    @Test
    void textThatIsNotQuiteJsonIsToldWhatACommandLooksLike() {
        for (String text : List.of("", "Buy 12", "[1]", "'{\"a\": 1}'", "\ufeff{}")) {
            assertThatThrownBy(
                            () -> rig.machine.check(ByteBuffer.wrap(text.getBytes(StandardCharsets.UTF_8)), Rig.CALLER))
                    .hasMessageContaining("as JSON it would begin with { or \"");
        }
    }
}
