package io.nxbft.lab.model;

import io.nxbft.lab.cost.Costs;
import io.nxbft.sim.world.Scheduler;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** Two cores, a disk and a network card. Each serves whoever came first. */
final class TimedMachine {
    private static final double TEN_GIGABIT_BYTE_NANOS = 0.8;
    private static final double SLICE_NANOS = 200_000;

    private final Scheduler time;
    private final Costs costs;
    private final long[] coreFreeAtNanos = new long[2];
    private long diskFreeAtNanos;
    private long cardFreeAtNanos;

    TimedMachine(Scheduler time, Costs costs) {
        this.time = time;
        this.costs = costs;
    }

    /** Takes a core for so long, and then runs the action. */
    void compute(double nanos, Runnable action) {
        int core = coreFreeAtNanos[0] <= coreFreeAtNanos[1] ? 0 : 1;
        coreFreeAtNanos[core] = Math.max(coreFreeAtNanos[core], time.nowNanos()) + (long) nanos;
        time.atNanos(coreFreeAtNanos[core], action);
    }

    /** When so many bytes have passed the disk. */
    long transfer(long bytes) {
        diskFreeAtNanos = Math.max(diskFreeAtNanos, time.nowNanos()) + (long) (bytes * costs.diskByte());
        return diskFreeAtNanos;
    }

    /** When so many bytes have left the card. */
    long transmit(long bytes) {
        cardFreeAtNanos = Math.max(cardFreeAtNanos, time.nowNanos()) + (long) (bytes * TEN_GIGABIT_BYTE_NANOS);
        return cardFreeAtNanos;
    }

    /** A thread. It pays for waking once, and then works through its queue. */
    final class WorkerThread {
        private record Task(double nanos, Runnable action) {}

        private final Deque<Task> tasks = new ArrayDeque<>();
        private boolean busy;

        void add(double nanos, Runnable action) {
            tasks.add(new Task(nanos, action));
            if (!busy) {
                busy = true;
                work(costs.wake());
            }
        }

        private void work(double wakeNanos) {
            List<Task> slice = new ArrayList<>();
            double nanos = wakeNanos;
            while (!tasks.isEmpty() && nanos < wakeNanos + SLICE_NANOS) {
                nanos += tasks.getFirst().nanos;
                slice.add(tasks.removeFirst());
            }
            compute(nanos, () -> {
                slice.forEach(task -> task.action.run());
                busy = !tasks.isEmpty();
                if (busy) {
                    work(0);
                }
            });
        }
    }
}
