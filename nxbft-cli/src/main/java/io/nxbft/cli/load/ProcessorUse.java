package io.nxbft.cli.load;

import java.time.Duration;
import java.util.List;

/** The processor time that some processes use from now on. */
public final class ProcessorUse {
    private final List<ProcessHandle> processes;
    private final long startNanos = System.nanoTime();
    private final long usedBeforeNanos;

    public ProcessorUse(List<ProcessHandle> processes) {
        this.processes = processes;
        this.usedBeforeNanos = usedNanos();
    }

    /** How many cores they have kept busy on average. */
    public double cores() {
        return (double) (usedNanos() - usedBeforeNanos) / (System.nanoTime() - startNanos);
    }

    private long usedNanos() {
        return processes.stream()
                .mapToLong(process ->
                        process.info().totalCpuDuration().orElse(Duration.ZERO).toNanos())
                .sum();
    }
}
