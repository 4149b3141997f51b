package io.nxbft.lab.paper;

import io.nxbft.api.ConfigurationException;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Rules;
import io.nxbft.lab.cost.Calibration;
import io.nxbft.lab.cost.Costs;
import io.nxbft.lab.model.MachineLayout;
import io.nxbft.lab.model.ModelRig;
import io.nxbft.lab.real.RealRig;
import io.nxbft.lab.trial.ProtocolChoice;
import io.nxbft.lab.trial.Rig;
import io.nxbft.lab.wan.Isolation;
import io.nxbft.lab.wan.Namespaces;
import io.nxbft.net.config.Section;
import io.nxbft.net.config.TextFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "paper",
        description = "Run the paper's four studies, and write a report. Run it again to go on where it was stopped.")
public final class PaperCommand implements Callable<Integer> {
    private static final int VERSION = 1;
    private static final double FIRST_GUESS = 200_000;

    private record Job(Cell cell, int repetition) {}

    @Parameters(paramLabel = "STUDY", description = "Any of clients, network, crashes and recovery (default: all).")
    List<Study> studies = new ArrayList<>();

    @Option(
            names = "--preset",
            paramLabel = "quick|standard|full",
            description =
                    "Without the dearest cells (the default), all cells once, or five long repetitions, which take many hours.")
    Preset preset = Preset.QUICK;

    @Option(
            names = "--out",
            paramLabel = "DIR",
            description = "For the report and the CSV files (default: ${DEFAULT-VALUE}).")
    Path folder = Path.of("lab-results");

    @Option(names = "--members", split = ",", paramLabel = "N", description = "The sizes (default: 3,10,20,40).")
    List<Integer> sizes = new ArrayList<>();

    @Option(names = "--paper-parameters", description = "Give MinBFT and Damysus the paper's batches and timeouts.")
    boolean paperParameters;

    @Option(names = "--simulated-only", description = "Start no processes.")
    boolean simulatedOnly;

    @Option(
            names = "--namespaces",
            description = "Give the real runs real delay, between network namespaces. It needs root.")
    boolean namespaces;

    @Spec
    @Nullable
    CommandSpec spec;

    private final AtomicInteger done = new AtomicInteger();
    private final long startNanos = System.nanoTime();

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (sizes.stream().anyMatch(size -> size < Charter.MIN_MEMBERS || size > Charter.MAX_MEMBERS)) {
            throw new ConfigurationException("--members takes sizes from 3 to 64");
        }
        if (namespaces && !Isolation.isInside()) {
            return Isolation.rerun(Objects.requireNonNull(spec));
        }
        // Made first, since measuring the costs needs the loopback that it brings up.
        try (Namespaces network = namespaces ? new Namespaces(StudyPlan.REAL_MEMBERS) : null) {
            return study(network);
        }
    }

    private int study(@Nullable Namespaces network) throws IOException, InterruptedException {
        List<ProtocolChoice> subjects = List.of(
                StudyPlan.NXBFT,
                new ProtocolChoice(ProtocolChoice.Algorithm.NXBFT, Rules.Ordering.WAVES, false),
                new ProtocolChoice(ProtocolChoice.Algorithm.NXBFT, Rules.Ordering.WAVES, true),
                ProtocolChoice.of(ProtocolChoice.Algorithm.MINBFT, paperParameters),
                ProtocolChoice.of(ProtocolChoice.Algorithm.DAMYSUS, paperParameters));
        StudyPlan plan = new StudyPlan(
                subjects, sizes.isEmpty() ? List.of(3, 10, 20, 40) : sizes, simulatedOnly, preset == Preset.QUICK);
        Costs costs = costs(folder.resolve("costs.toml"));
        Results results = new Results(folder.resolve("results.csv"));
        List<Job> jobs = (studies.isEmpty()
                        ? Stream.of(Study.values())
                        : studies.stream().distinct())
                .flatMap(study -> plan.cells(study).stream())
                .flatMap(cell ->
                        IntStream.rangeClosed(1, preset.repetitions).mapToObj(repetition -> new Job(cell, repetition)))
                .filter(job -> !results.has(job.cell, job.repetition))
                .toList();

        // Virtual time does not mind company. Real runs have the machine to themselves, one protocol after another.
        Queue<Job> simulated = jobs.stream()
                .filter(job -> job.cell.source() != Cell.Source.REAL)
                .collect(Collectors.toCollection(ConcurrentLinkedQueue::new));
        IntStream.range(0, Runtime.getRuntime().availableProcessors())
                .parallel()
                .forEach(unused -> {
                    for (Job job = simulated.poll(); job != null; job = simulated.poll()) {
                        MachineLayout layout = job.cell.source() == Cell.Source.SIMULATED
                                ? MachineLayout.SEPARATE
                                : MachineLayout.SHARED;
                        run(
                                job,
                                new ModelRig(costs, layout, preset.simulatedSeconds, job.repetition),
                                results,
                                jobs.size());
                    }
                });
        try (RealRig rig = new RealRig(preset.warmupSeconds, preset.realSeconds, network)) {
            jobs.stream()
                    .filter(job -> job.cell.source() == Cell.Source.REAL)
                    .sorted(Comparator.comparing((Job job) -> job.cell.study() == Study.RECOVERY)
                            .thenComparing(job -> job.cell.scenario().subject().toString()))
                    .forEach(job -> run(job, rig, results, jobs.size()));
        }

        TextFiles.replace(folder.resolve("summary.csv"), results.summary());
        TextFiles.replace(folder.resolve("report.html"), new HtmlReport(plan, preset, costs, results).html());
        System.out.println("Wrote " + folder.resolve("report.html") + ", with summary.csv and results.csv beside it.");
        return 0;
    }

    private void run(Job job, Rig rig, Results results, int total) {
        Cell cell = job.cell;
        results.add(
                cell,
                job.repetition,
                switch (cell.study()) {
                    case CLIENTS, NETWORK -> StudyMeasurements.peak(rig, cell, guess(cell, results));
                    case CRASHES -> StudyMeasurements.crashes((ModelRig) rig, cell.scenario(), preset.crashSeconds);
                    case RECOVERY -> StudyMeasurements.recovery(rig, cell.scenario());
                });
        System.err.printf(
                "%4d s  %d of %d  %s%n",
                TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNanos), done.incrementAndGet(), total, cell);
    }

    // A good guess only saves trials.
    private static double guess(Cell cell, Results results) {
        return cell.source() != Cell.Source.REAL
                ? FIRST_GUESS
                : DoubleStream.of(
                                results.get(cell, StudyMeasurements.PEAK).mean(),
                                results.get(cell.from(Cell.Source.SIMULATED_SHARED), StudyMeasurements.PEAK)
                                                .mean()
                                        * 0.7)
                        .filter(rate -> rate > 0)
                        .findFirst()
                        .orElse(FIRST_GUESS);
    }

    private Costs costs(Path file) throws IOException, InterruptedException {
        if (!Files.exists(file)) {
            System.err.println("measuring this machine's costs");
            List<Double> values = Calibration.measure().values();
            TextFiles.create(
                    file,
                    IntStream.range(0, values.size())
                            .mapToObj(i -> Costs.NAMES.get(i) + " = " + Math.round(1000 * values.get(i)) + "\n")
                            .collect(Collectors.joining(
                                    "",
                                    "format = " + VERSION + "\npreset = " + Section.quote(preset.name())
                                            + "\n\n[picoseconds]\n",
                                    "")));
        }
        Section root = Section.read(file, VERSION, "preset", "picoseconds");
        if (!root.text("preset").equals(preset.name())) {
            throw new ConfigurationException(folder + " holds a run of another preset; choose another --out");
        }
        Section table = root.section("picoseconds", Costs.NAMES.toArray(String[]::new));
        return Costs.of(name -> table.number(name, -1, 0, Long.MAX_VALUE) / 1000.0);
    }
}
