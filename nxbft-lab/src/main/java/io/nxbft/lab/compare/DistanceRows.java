package io.nxbft.lab.compare;

import io.nxbft.cli.load.Demand;
import io.nxbft.cli.load.LoadTarget;
import io.nxbft.lab.library.RatisSystem;
import io.nxbft.lab.real.LabFederation;
import io.nxbft.lab.tools.Pause;
import io.nxbft.lab.wan.Links;
import io.nxbft.lab.wan.Namespaces;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The rows of the table of distances, each with the figure that NxBFT is held to. */
final class DistanceRows {
    static final int UPLINK_MEGABITS = 100;

    private static final Demand STEADY =
            Demand.of(MeasuringOptions.PAYLOAD_BYTES, 1, 65_536).at(5000);
    private static final int LONG_RTT_MILLIS = 100;
    private static final int NEAR_RTT_MILLIS = 5;
    private static final int FAR_RTT_MILLIS = 150;

    private final MeasuringOptions method;
    private final Namespaces network;
    private final MarkdownTable table = new MarkdownTable("256 B", "NxBFT", "beside it", "ratio", "target");

    DistanceRows(MeasuringOptions method, Namespaces network) {
        this.method = method;
        this.network = network;
    }

    static String describe(Links links) {
        return links.rttMillis() + " ms"
                + (links.uplinkMegabits() == 0 ? "" : ", uplinks of " + links.uplinkMegabits() + " Mbit/s");
    }

    /** A lone client through each member in turn, and then a steady rate. */
    void latency(LabFederation nxbft, @Nullable LabFederation minbft, Links links) {
        List<LabFederation> both = minbft == null ? List.of(nxbft) : List.of(nxbft, minbft);
        both.forEach(federation -> federation.setLinks(links));
        int members = nxbft.processes().running().size();
        double rttSeconds = links.rttMillis() / 1000.0;
        String where = "n = " + members + ", " + describe(links);
        List<List<List<LoadRun>>> lone = method.alternate(both.stream()
                .<Supplier<List<LoadRun>>>map(federation -> () -> IntStream.range(0, members)
                        .mapToObj(member -> measure(
                                federation,
                                MeasuringOptions.LONE.through("replica-" + member),
                                2 * rttSeconds,
                                Math.max(method.seconds / 8, 7 * rttSeconds)))
                        .toList())
                .toList());
        roundTrips(
                where + ", a lone client through the slowest member",
                lone.stream().map(DistanceRows::slowestMember).toList(),
                links,
                members == 3 ? 1.3 : 1.9);
        roundTrips(
                where + ", 5,000 a second",
                alternate(both, STEADY, 0.3 + 6 * rttSeconds, method.seconds / 2),
                links,
                members == 3 ? 1.4 : 1.9);
    }

    void throughput(LabFederation nxbft, LabFederation minbft, Links links) {
        nxbft.setLinks(links);
        minbft.setLinks(links);
        boolean capped = links.uplinkMegabits() > 0;
        // Enough to fill the links, and under a cap not so many that they only queue.
        int inFlight = links.rttMillis() < LONG_RTT_MILLIS ? 16_384 : capped ? 32_768 : 131_072;
        Demand demand = MeasuringOptions.BULK.withInFlight(inFlight);
        List<List<LoadRun>> measured =
                alternate(List.of(nxbft, minbft), demand, 1 + 0.01 * links.rttMillis(), method.seconds);
        rates(
                "n = 3, " + describe(links) + ", " + demand,
                measured,
                "MinBFT",
                capped ? 1.8 : 1,
                "; the relay took "
                        + Spread.round(
                                Spread.of(measured.get(0), LoadRun::cores).median()) + " and "
                        + Spread.round(
                                Spread.of(measured.get(1), LoadRun::cores).median()) + " cores");
    }

    /** Two members that are near each other, with the third far away and with it as near. */
    void farMember(LabFederation nxbft) {
        Links near = Links.of(NEAR_RTT_MILLIS);
        List<Demand> demands =
                List.of(MeasuringOptions.LONE.through("replica-0"), MeasuringOptions.LONE.through("replica-1"));
        List<List<List<LoadRun>>> runs = method.alternate(Stream.of(near.with("2=" + FAR_RTT_MILLIS, 3), near)
                .<Supplier<List<LoadRun>>>map(links -> () -> {
                    nxbft.setLinks(links);
                    return demands.stream()
                            .map(demand -> measure(nxbft, demand, 0.2, method.seconds / 4))
                            .toList();
                })
                .toList());
        // A tenth is allowed for noise.
        latencies(
                "two members 5 ms apart and the third at 150 ms, a lone client through the slower of the two",
                runs.stream().map(DistanceRows::slowestMember).toList(),
                "all at 5 ms",
                1.1);
    }

    void idle(LabFederation nxbft, Links links) {
        nxbft.setLinks(links);
        Pause.seconds(2);
        Function<String, Double> total = metric -> nxbft.processes().running().stream()
                .mapToDouble(member -> nxbft.metric(member, metric))
                .sum();
        List<String> metrics = List.of("\"vertex_signed\"", "nxbft_disk_syncs_total");
        List<Double> before = metrics.stream().map(total).toList();
        Pause.seconds(method.seconds);
        long signed = Math.round(total.apply(metrics.get(0)) - before.get(0));
        long synced = Math.round(total.apply(metrics.get(1)) - before.get(1));
        table.row(
                "n = 3, " + describe(links) + ", idle for " + Spread.round(method.seconds) + " s",
                signed + " vertices, " + synced + " syncs",
                "",
                "",
                MarkdownTable.verdict("none", signed + synced == 0));
    }

    /** A round trip of 0 stands for loopback. Pausing comes first, since a killed member comes back cold. */
    void pilotLost(LabFederation nxbft, int rttMillis, int tries) {
        for (PilotDrill.Blow blow : List.of(PilotDrill.Blow.PAUSED, PilotDrill.Blow.KILLED)) {
            PilotDrill.Gaps gaps =
                    PilotDrill.run(nxbft, blow, tries, rttMillis, Math.max(2, method.warmupSeconds / 2.0));
            double median = gaps.millis().median();
            table.row(
                    (rttMillis == 0 ? "loopback" : rttMillis + " ms") + ", the longest gap when the pilot is "
                            + blow.name().toLowerCase(Locale.ROOT) + ", " + tries + " tries",
                    gaps.millis().text(" ms") + (gaps.errors() == 0 ? "" : ", **" + gaps.errors() + " errors**"),
                    gaps.withoutPilot() == 0 ? "" : "**no pilot was named in " + gaps.withoutPilot() + " tries**",
                    rttMillis == 0 ? "" : Spread.round(median / rttMillis) + " round trips",
                    rttMillis == 0
                            ? MarkdownTable.verdict("at most 50 ms", median <= 50)
                            : MarkdownTable.verdict("at most 8", median <= 8 * rttMillis));
        }
    }

    void loopbackThroughput(LabFederation nxbft, LabFederation waves) {
        rates(
                "loopback, " + MeasuringOptions.BULK,
                alternate(List.of(nxbft, waves), MeasuringOptions.BULK, 1, method.seconds),
                "waves",
                1,
                "");
    }

    void loopbackLatency(LabFederation nxbft, RatisSystem ratis) {
        // The compiler has not seen this load yet.
        measure(nxbft, MeasuringOptions.LONE, 0, method.warmupSeconds / 3.0);
        latencies(
                "loopback, a lone client",
                alternate(List.of(nxbft, ratis), MeasuringOptions.LONE, 0.5, method.seconds / 2),
                "Ratis",
                1);
    }

    private LoadRun measure(LoadTarget target, Demand demand, double settleSeconds, double seconds) {
        // The systems share the uplinks, and one may still be sending to a slow member when its clients have their
        // replies.
        network.awaitQuiet();
        return LoadRun.run(target, demand, settleSeconds, seconds, network.relay());
    }

    private List<List<LoadRun>> alternate(
            List<? extends LoadTarget> targets, Demand demand, double settleSeconds, double seconds) {
        return method.alternate(targets.stream()
                .<Supplier<LoadRun>>map(target -> () -> measure(target, demand, settleSeconds, seconds))
                .toList());
    }

    /** Of repetitions that each have a run through every member, the runs through the member whose median is highest. */
    private static List<LoadRun> slowestMember(List<List<LoadRun>> runs) {
        return IntStream.range(0, runs.get(0).size())
                .mapToObj(member -> runs.stream().map(run -> run.get(member)).toList())
                .max(Comparator.comparingDouble(measured -> medians(measured).median()))
                .orElseThrow();
    }

    private static Spread medians(List<LoadRun> measured) {
        return Spread.of(measured, run -> run.millisAt(50));
    }

    private static String millis(List<LoadRun> measured) {
        return medians(measured).text(" ms") + LoadRun.errors(measured);
    }

    private void roundTrips(String what, List<List<LoadRun>> measured, Links links, double most) {
        double trips = medians(measured.get(0)).median() / links.rttMillis();
        table.row(
                what,
                millis(measured.get(0)),
                measured.size() > 1 ? "MinBFT: " + millis(measured.get(1)) : "",
                Spread.round(trips) + " round trips",
                MarkdownTable.verdict("at most " + most, trips <= most));
    }

    private void latencies(String what, List<List<LoadRun>> measured, String other, double most) {
        double ratio =
                medians(measured.get(0)).median() / medians(measured.get(1)).median();
        table.row(
                what,
                millis(measured.get(0)),
                other + ": " + millis(measured.get(1)),
                Spread.round(ratio),
                MarkdownTable.verdict("at most " + most, ratio <= most));
    }

    private void rates(String what, List<List<LoadRun>> measured, String other, double least, String note) {
        Spread own = Spread.of(measured.get(0), LoadRun::throughput);
        Spread theirs = Spread.of(measured.get(1), LoadRun::throughput);
        double ratio = own.median() / theirs.median();
        table.row(
                what,
                own.text("/s") + LoadRun.errors(measured.get(0)),
                other + ": " + theirs.text("/s") + LoadRun.errors(measured.get(1)) + note,
                Spread.round(ratio),
                MarkdownTable.verdict("at least " + least, Double.isFinite(ratio) && ratio >= least));
    }
}
