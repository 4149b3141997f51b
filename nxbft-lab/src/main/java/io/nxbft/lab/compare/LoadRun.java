package io.nxbft.lab.compare;

import io.nxbft.cli.load.ClientPool;
import io.nxbft.cli.load.Demand;
import io.nxbft.cli.load.Load;
import io.nxbft.cli.load.LoadTarget;
import io.nxbft.cli.load.Meter;
import io.nxbft.cli.load.ProcessorUse;
import io.nxbft.lab.tools.Pause;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;

/**
 * One measured stretch of load.
 *
 * @param cores what the watched processes used meanwhile
 */
record LoadRun(Meter.Reading reading, double cores) {
    private static final long SETTLE_NANOS = TimeUnit.SECONDS.toNanos(10);

    /** Connects for this run alone, so that idle clients never cost another system anything. */
    static LoadRun run(LoadTarget target, Demand demand, double settleSeconds, double seconds, ProcessHandle watched) {
        try (ClientPool pool = target.connect(demand)) {
            return run(pool, demand, settleSeconds, seconds, watched);
        }
    }

    static LoadRun run(ClientPool pool, Demand demand, double settleSeconds, double seconds, ProcessHandle watched) {
        try (Load load = pool.load(demand)) {
            Pause.seconds(settleSeconds);
            // A closed loop begins with a burst, and is steady only when that has been answered.
            long untilNanos = System.nanoTime() + SETTLE_NANOS;
            for (long answered = load.meter().take().latencies().getTotalCount();
                    demand.rate() == 0 && answered < demand.inFlight() && System.nanoTime() - untilNanos < 0;
                    answered += load.meter().take().latencies().getTotalCount()) {
                Pause.seconds(0.1);
            }
            ProcessorUse use = new ProcessorUse(List.of(watched));
            Pause.seconds(seconds);
            LoadRun run = new LoadRun(load.meter().take(), use.cores());
            load.drain();
            if (run.reading.errors() > 0) {
                System.err.println(demand + ": " + load.meter().lastFailure());
            }
            return run;
        }
    }

    /** What to add to a figure from these runs if requests failed in them. */
    static String errors(List<LoadRun> measured) {
        long errors = measured.stream().mapToLong(run -> run.reading.errors()).sum();
        return errors == 0 ? "" : String.format(Locale.ROOT, ", **%,d errors**", errors);
    }

    double throughput() {
        return reading.throughput();
    }

    /** Without any reply it is infinite, so that silence never passes for speed. */
    double millisAt(double percentile) {
        return reading.latencies().getTotalCount() == 0 ? Double.POSITIVE_INFINITY : reading.millisAt(percentile);
    }
}
