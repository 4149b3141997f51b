package io.nxbft.cli;

import io.nxbft.api.ConfigurationException;
import io.nxbft.sim.Focus;
import io.nxbft.sim.Report;
import io.nxbft.sim.Simulator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "simulate",
        description = "Run the protocol in the deterministic simulator, under faults that each seed draws.")
final class SimulateCommand implements Callable<Integer> {
    private static final int SEEDS_PER_LINE = 500;

    @Option(names = "--seed", paramLabel = "S", description = "The first seed (default: a random one).")
    @Nullable
    Long seed;

    @Option(
            names = "--runs",
            paramLabel = "K",
            description = "How many seeds in a row (default: 1 with --seed, else 100).")
    @Nullable
    Integer runs;

    @Option(names = "--trace", description = "Print every step, which is long.")
    boolean trace;

    @Option(
            names = "--marks",
            description = "List each marked branch of the protocol, with the lowest seed that reached it.")
    boolean listsMarks;

    @Option(names = "--protocol", paramLabel = "N", description = "Found every federation under this protocol.")
    @Nullable
    Integer protocol;

    @Option(
            names = "--ordering",
            paramLabel = "pilot|waves",
            description = "Found every federation with this ordering.")
    @Nullable
    String ordering;

    @Option(
            names = "--principals",
            paramLabel = "trusted|proven",
            description = "Found every federation with this principal policy.")
    @Nullable
    String principals;

    @Option(
            names = "--plot",
            paramLabel = "NAME",
            completionCandidates = Plots.class,
            description = "What every run is about: ${COMPLETION-CANDIDATES}.")
    @Nullable
    String plot;

    static final class Plots implements Iterable<String> {
        @Override
        public Iterator<String> iterator() {
            return Focus.plots().iterator();
        }
    }

    @Override
    public Integer call() {
        long first = seed != null ? seed : ThreadLocalRandom.current().nextLong(1L << 40);
        int count = runs != null ? runs : seed != null ? 1 : 100;
        if (count < 1) {
            throw new ConfigurationException("--runs must be at least 1");
        }
        Focus focus = focus();
        AtomicInteger next = new AtomicInteger();
        AtomicInteger failed = new AtomicInteger();
        Map<String, Long> marks = new ConcurrentSkipListMap<>();
        Map<String, Long> firstSeeds = new ConcurrentSkipListMap<>();
        IntStream.range(0, trace ? 1 : Runtime.getRuntime().availableProcessors())
                .parallel()
                .forEach(unused -> {
                    for (int run = next.getAndIncrement(); run < count; run = next.getAndIncrement()) {
                        Report report = Simulator.run(first + run, focus, trace ? System.out::println : null);
                        report.marks().forEach((mark, times) -> {
                            marks.merge(mark, times, Long::sum);
                            if (times > 0) {
                                firstSeeds.merge(mark, report.seed(), Math::min);
                            }
                        });
                        failed.addAndGet(report.passed() ? 0 : 1);
                        print(report, focus, run, count);
                    }
                });
        if (listsMarks) {
            marks.forEach((mark, times) -> System.out.printf(
                    "%-28s %10d times%s%n", mark, times, times == 0 ? "" : ", first by seed " + firstSeeds.get(mark)));
        }
        List<String> missed = marks.keySet().stream()
                .filter(mark -> marks.getOrDefault(mark, 0L) == 0)
                .toList();
        System.out.printf(
                "Seeds %d to %d: %d passed, %d failed. They reached %d of %d marked branches%s.%n",
                first,
                first + count - 1,
                count - failed.get(),
                failed.get(),
                marks.size() - missed.size(),
                marks.size(),
                missed.isEmpty() || count < SEEDS_PER_LINE ? "" : ", but not " + missed);
        return failed.get() == 0 ? 0 : 1;
    }

    private Focus focus() {
        try {
            Focus focus = protocol == null ? Focus.ANY : Focus.ANY.protocol(protocol);
            focus = ordering == null ? focus : focus.ordering(ordering);
            focus = principals == null ? focus : focus.principals(principals);
            return plot == null ? focus : focus.plot(plot);
        } catch (IllegalArgumentException e) {
            throw new ConfigurationException(String.valueOf(e.getMessage()));
        }
    }

    private static void print(Report report, Focus focus, int run, int count) {
        if (!report.passed()) {
            System.out.println("Seed " + report.seed() + " failed " + report.failure() + "\n  " + report.summary()
                    + "\n  Replay it with: nxbft simulate --seed " + report.seed() + focus + " --trace");
        } else if (count == 1) {
            System.out.println(report.summary());
        } else if ((run + 1) % SEEDS_PER_LINE == 0) {
            System.err.println((run + 1) + " of " + count + " seeds");
        }
    }
}
