package io.nxbft.lab.paper;

import io.nxbft.internal.federation.Rules;
import io.nxbft.lab.model.ModelRig;
import io.nxbft.lab.trial.Peak;
import io.nxbft.lab.trial.Rig;
import io.nxbft.lab.trial.Scenario;
import io.nxbft.lab.trial.Trial;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** What each study does in a cell. */
final class StudyMeasurements {
    static final String PEAK = "peak";
    static final String FAILED = "lowestFailedRate";
    static final String LATENCY = "latencyMs";
    static final String DECISION = "decisionMs";
    static final String PER_ROUND = "messagesPerRound";
    static final String PER_DECISION = "messagesPerDecision";
    static final String RECOVERY = "recoverySeconds";
    static final List<Integer> HANDLED = List.of(125_000, 250_000, 500_000);
    private static final List<Integer> LOADS = List.of(25_000, 50_000, 100_000, 200_000, 400_000, 800_000, 1_600_000);
    private static final List<Integer> VICTIMS = List.of(0, 3, 9);
    private static final double CRASH_RATE = 50_000;
    private static final double BUCKET_SECONDS = 0.75;
    private static final int PARTS = 5;

    private StudyMeasurements() {}

    static List<Results.Value> peak(Rig rig, Cell cell, double guess) {
        Scenario scenario = cell.scenario();
        Peak peak = Peak.search(rate -> rig.offer(scenario, rate), guess);
        if (peak == null) {
            return List.of(new Results.Value(PEAK, 0, 0));
        }
        Trial trial = peak.sustained();
        double messages = scenario.members() * trial.work().messages();
        List<Results.Value> values = new ArrayList<>(List.of(
                new Results.Value(PEAK, 0, trial.rate()),
                new Results.Value(FAILED, 0, peak.failedRate()),
                new Results.Value(
                        DECISION, 0, 1000 * trial.seconds() / trial.work().decisions()),
                new Results.Value(PER_DECISION, 0, messages / trial.work().decisions())));
        // Only under the waves is there one signature for each round.
        if (scenario.subject().ordering() == Rules.Ordering.WAVES) {
            values.add(new Results.Value(PER_ROUND, 0, messages / trial.work().signatures()));
        }
        addLatency(values, trial);
        if (cell.study() == Study.CLIENTS) {
            // A real trial is slow, so one light load stands for the curve there.
            LOADS.stream()
                    .limit(cell.source() == Cell.Source.SIMULATED ? LOADS.size() : 1)
                    .filter(rate -> rate < 0.9 * trial.rate())
                    .forEach(rate -> addLatency(values, rig.offer(scenario, rate)));
        }
        return values;
    }

    static List<Results.Value> crashes(ModelRig rig, Scenario scenario, double spellSeconds) {
        List<Results.Value> values = new ArrayList<>();
        rig.crash(scenario, CRASH_RATE, VICTIMS, spellSeconds / 3, spellSeconds).stream()
                .filter(sample -> sample.answered() > 0)
                .collect(Collectors.groupingBy(
                        sample -> Math.floor(sample.seconds() / BUCKET_SECONDS), TreeMap::new, Collectors.toList()))
                .forEach((bucket, samples) ->
                        values.add(new Results.Value(LATENCY, bucket * BUCKET_SECONDS, Trial.meanMillis(samples))));
        return values;
    }

    static List<Results.Value> recovery(Rig rig, Scenario scenario) {
        return HANDLED.stream()
                .map(requests -> new Results.Value(RECOVERY, requests, rig.recover(scenario, requests)))
                .toList();
    }

    private static void addLatency(List<Results.Value> values, Trial trial) {
        trial.latencyMillis(PARTS).forEach(millis -> values.add(new Results.Value(LATENCY, trial.rate(), millis)));
    }
}
