package io.nxbft.sim.world;

import io.nxbft.internal.crypto.SignatureMemo;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Locale;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Virtual time. Tasks run one at a time, by their time and then in the order in which they were given. */
public final class Scheduler {
    /** What a true clock shows when a run begins. */
    public static final long START_WALL_MILLIS = 1_800_000_000_000L;

    private static final long MAX_TASKS = 10_000_000;

    // Most tasks share their millisecond with others, so only the moments are sorted.
    private final NavigableMap<Long, Deque<Runnable>> tasks = new TreeMap<>();
    private final Dice dice;
    private final @Nullable Consumer<String> trace;
    private final SignatureMemo signatures = new SignatureMemo();
    private long nowMillis;
    private long given;

    public Scheduler(long seed, @Nullable Consumer<String> trace) {
        this.dice = new Dice(seed);
        this.trace = trace;
    }

    public Dice dice() {
        return dice;
    }

    /** How many signatures all members together have checked. */
    public long signatureChecks() {
        return signatures.checks();
    }

    public long nowMillis() {
        return nowMillis;
    }

    public long wallMillis() {
        return START_WALL_MILLIS + nowMillis;
    }

    public void after(long millis, Runnable action) {
        Violation.unless(given < MAX_TASKS, () -> "the run is busy without end");
        given++;
        tasks.computeIfAbsent(nowMillis + Math.max(0, millis), unused -> new ArrayDeque<>(4))
                .add(action);
    }

    /** Runs the action again and again, for as long as it returns true. */
    public void every(long millis, BooleanSupplier action) {
        after(millis, () -> {
            if (action.getAsBoolean()) {
                every(millis, action);
            }
        });
    }

    public void runFor(long millis) {
        runUntil(() -> false, millis);
    }

    /** Fails the run with the complaint unless the condition comes to hold in time. */
    public void runUntil(BooleanSupplier condition, long limitMillis, Supplier<String> complaint) {
        Violation.unless(runUntil(condition, limitMillis), () -> "after " + limitMillis + " ms " + complaint.get());
    }

    /** Returns whether the condition came to hold in time. It is tested whenever the time is about to move. */
    public boolean runUntil(BooleanSupplier condition, long limitMillis) {
        return signatures.during(() -> runTasks(condition, nowMillis + limitMillis));
    }

    private boolean runTasks(BooleanSupplier condition, long endMillis) {
        while (!condition.getAsBoolean()) {
            if (tasks.isEmpty() || tasks.firstKey() > endMillis) {
                nowMillis = endMillis;
                return false;
            }
            nowMillis = tasks.firstKey();
            Deque<Runnable> due = tasks.firstEntry().getValue();
            while (!due.isEmpty()) {
                due.remove().run();
            }
            tasks.remove(nowMillis);
        }
        return true;
    }

    public void trace(Supplier<String> line) {
        if (trace != null) {
            trace.accept(String.format(Locale.ROOT, "%7d  %s", nowMillis, line.get()));
        }
    }
}
