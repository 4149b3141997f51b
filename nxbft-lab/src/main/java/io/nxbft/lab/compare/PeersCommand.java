package io.nxbft.lab.compare;

import io.nxbft.api.ConfigurationException;
import io.nxbft.cli.load.ClientPool;
import io.nxbft.lab.real.RunningSystem;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Each system has the machine to itself, one after another, since some keep a processor busy while they are idle. */
@Command(
        name = "peers",
        description = "Measure NxBFT beside Aeron, SOFAJRaft, Ratis and etcd on loopback, and print Markdown.")
public final class PeersCommand implements Callable<Integer> {
    @Parameters(paramLabel = "LOAD", description = "Any of bulk, clients, http and lone (default: all).")
    List<LoadKind> kinds = new ArrayList<>();

    @Option(
            names = "--systems",
            split = ",",
            paramLabel = "SYSTEM",
            description =
                    "Any of nxbft, aeron, enclave, jraft, ratis, kv, etcd and echo, in this order (default: all).")
    List<Contender> systems = new ArrayList<>();

    @Option(
            names = "--clients",
            paramLabel = "K",
            description = "How many have one request each (default: ${DEFAULT-VALUE}).")
    int clients = 256;

    @Mixin
    MeasuringOptions method = new MeasuringOptions();

    private final TargetSummary summary = new TargetSummary();

    @Override
    public Integer call() throws IOException {
        method.check();
        if (clients < 1) {
            throw new ConfigurationException("--clients must be positive");
        }
        MarkdownTable table = new MarkdownTable(
                "256 B", "load", "who batches", "replies a second", "median, ms", "p99, ms", "the load's own cores");
        for (Contender contender : systems.isEmpty() ? List.of(Contender.values()) : systems) {
            List<LoadKind> wanted = contender.kinds().stream()
                    .filter(one -> kinds.isEmpty() || kinds.contains(one))
                    .toList();
            if (!wanted.isEmpty()) {
                try (RunningSystem system = contender.start(method)) {
                    for (LoadKind kind : wanted) {
                        // The first load warms the system, and each later one only the code that is its own.
                        double warmupSeconds = method.warmupSeconds / (kind == wanted.get(0) ? 1.0 : 3);
                        measure(table, contender, kind, contender.drives(system, kind, clients), warmupSeconds);
                    }
                }
            }
        }
        summary.print();
        method.progress("done");
        return 0;
    }

    private void measure(
            MarkdownTable table,
            Contender contender,
            LoadKind kind,
            List<Contender.Drive> drives,
            double warmupSeconds) {
        method.progress(contender.title + ": " + kind);
        Contender.Drive drive = drives.size() == 1 ? drives.get(0) : best(drives, warmupSeconds);
        List<LoadRun> measured;
        try (ClientPool pool = drive.target().connect(drive.demand())) {
            LoadRun.run(
                    pool,
                    drive.demand(),
                    0,
                    drives.size() == 1 ? warmupSeconds : warmupSeconds / 10,
                    ProcessHandle.current());
            measured = Stream.generate(
                            () -> LoadRun.run(pool, drive.demand(), 0.5, method.seconds, ProcessHandle.current()))
                    .limit(method.runs)
                    .toList();
        }
        summary.add(contender, kind, measured);
        table.row(
                contender.title,
                drive,
                kind == LoadKind.LONE ? "nothing" : contender.batcher,
                Spread.of(measured, LoadRun::throughput).text("") + LoadRun.errors(measured),
                Spread.round(Spread.of(measured, run -> run.millisAt(50)).median()),
                Spread.round(Spread.of(measured, run -> run.millisAt(99)).median()),
                Spread.round(Spread.of(measured, LoadRun::cores).median()));
    }

    /** Warms all ways alike, and then tries each once. */
    private Contender.Drive best(List<Contender.Drive> drives, double warmupSeconds) {
        drives.forEach(drive ->
                LoadRun.run(drive.target(), drive.demand(), 0, warmupSeconds / drives.size(), ProcessHandle.current()));
        Map<Contender.Drive, Double> tried = new HashMap<>();
        for (Contender.Drive drive : drives) {
            LoadRun run = LoadRun.run(drive.target(), drive.demand(), 1, method.seconds / 2, ProcessHandle.current());
            method.progress("  " + drive + ": " + run.reading().summary());
            tried.put(drive, run.throughput());
        }
        return Collections.max(tried.entrySet(), Map.Entry.comparingByValue()).getKey();
    }
}
