package io.nxbft.sim.cluster;

import java.util.ArrayDeque;
import java.util.Deque;

/** Stands in for a worker thread: it does its tasks one after another, and each takes some time. */
final class Lane {
    private record Task(long millis, Runnable action) {}

    private final Host host;
    private final Deque<Task> tasks = new ArrayDeque<>();

    Lane(Host host) {
        this.host = host;
    }

    void add(long millis, Runnable action) {
        tasks.add(new Task(millis, action));
        if (tasks.size() == 1) {
            host.after(millis, this::work);
        }
    }

    private void work() {
        do {
            tasks.getFirst().action.run();
            tasks.removeFirst();
        } while (host.isAlive() && !tasks.isEmpty() && tasks.getFirst().millis == 0);
        if (!tasks.isEmpty()) {
            host.after(tasks.getFirst().millis, this::work);
        }
    }

    boolean isIdle() {
        return tasks.isEmpty();
    }
}
