package io.nxbft.lab.compare;

import io.nxbft.api.ConfigurationException;
import io.nxbft.cli.load.Demand;
import io.nxbft.cli.load.LoadOptions;
import io.nxbft.cli.load.LoadTarget;
import io.nxbft.internal.federation.Rules;
import io.nxbft.lab.trial.ProtocolChoice;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** How thoroughly a table is measured. */
final class MeasuringOptions {
    static final int PAYLOAD_BYTES = 256;
    static final Demand LONE = Demand.of(PAYLOAD_BYTES, 1, 1);
    static final Demand BULK = Demand.of(PAYLOAD_BYTES, 1, Demand.bulk(PAYLOAD_BYTES));

    @Option(
            names = "--runs",
            paramLabel = "N",
            description = "How many runs each median is of (default: ${DEFAULT-VALUE}).")
    int runs = 3;

    @Option(
            names = "--warmup",
            paramLabel = "S",
            description = "Seconds of load after each system's start (default: ${DEFAULT-VALUE}).")
    int warmupSeconds = 30;

    @Option(
            names = "--duration",
            paramLabel = "S",
            description =
                    "Seconds of each run for throughput. Those for latency are shorter (default: ${DEFAULT-VALUE}).")
    double seconds = 4;

    @Option(names = "--ordering", paramLabel = "pilot|waves", description = "NxBFT's rule (default: ${DEFAULT-VALUE}).")
    Rules.Ordering ordering = Rules.DEFAULT.ordering();

    @Option(names = "--java-option", paramLabel = "OPTION", description = "One more option for each replica's JVM.")
    List<String> javaOptions = new ArrayList<>();

    private final long startNanos = System.nanoTime();

    void check() {
        if (runs < 1 || warmupSeconds < 0 || !(seconds > 0)) {
            throw new ConfigurationException("--runs and --duration must be positive, and --warmup cannot be negative");
        }
    }

    ProtocolChoice nxbft() {
        return new ProtocolChoice(ProtocolChoice.Algorithm.NXBFT, ordering, false);
    }

    LoadOptions replicas(int count) {
        LoadOptions options = new LoadOptions();
        options.replicas = count;
        options.moreJavaOptions = javaOptions;
        return options;
    }

    /** Runs each load for an equal part of the warm-up, so that the compiler has seen all that will be measured. */
    <T extends LoadTarget> T warm(String name, T target, Demand... demands) {
        progress("warming " + name);
        for (Demand demand : demands) {
            LoadRun.run(target, demand, 0, (double) warmupSeconds / demands.length, ProcessHandle.current());
        }
        return target;
    }

    void progress(String what) {
        System.err.printf("%4d s  %s%n", TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNanos), what);
    }

    /** Runs all in turn, several times over, so that a slow minute of the machine falls on all alike. */
    <T> List<List<T>> alternate(List<Supplier<T>> measurements) {
        List<List<T>> results = Stream.<List<T>>generate(ArrayList::new)
                .limit(measurements.size())
                .toList();
        for (int run = 0; run < runs; run++) {
            for (int i = 0; i < measurements.size(); i++) {
                results.get(i).add(measurements.get(i).get());
            }
        }
        return results;
    }
}
