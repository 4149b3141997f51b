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
            Demand.of(Method.PAYLOAD_BYTES, 1, 65_536).at(5000);
    private static final int LONG_RTT_MILLIS = 100;
    private static final int NEAR_RTT_MILLIS = 5;
    private static final int FAR_RTT_MILLIS = 150;

    private final Method method;
    private final Namespaces network;
    private final Table table = new Table("256 B", "NxBFT", "beside it", "ratio", "target");

    DistanceRows(Method method, Namespaces network) {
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
        List<List<List<Spell>>> lone = method.alternate(both.stream()
                .<Supplier<List<Spell>>>map(federation -> () -> IntStream.range(0, members)
                        .mapToObj(member -> spell(
                                federation,
                                Method.LONE.through("replica-" + member),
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
        Demand demand = Method.BULK.withInFlight(inFlight);
        List<List<Spell>> spells =
                alternate(List.of(nxbft, minbft), demand, 1 + 0.01 * links.rttMillis(), method.seconds);
        rates(
                "n = 3, " + describe(links) + ", " + demand,
                spells,
                "MinBFT",
                capped ? 1.8 : 1,
                "; the relay took "
                        + Spread.round(Spread.of(spells.get(0), Spell::cores).median()) + " and "
                        + Spread.round(Spread.of(spells.get(1), Spell::cores).median()) + " cores");
    }

    /** Two members that are near each other, with the third far away and with it as near. */
    void farMember(LabFederation nxbft) {
        Links near = Links.of(NEAR_RTT_MILLIS);
        List<Demand> demands = List.of(Method.LONE.through("replica-0"), Method.LONE.through("replica-1"));
        List<List<List<Spell>>> runs = method.alternate(Stream.of(near.with("2=" + FAR_RTT_MILLIS, 3), near)
                .<Supplier<List<Spell>>>map(links -> () -> {
                    nxbft.setLinks(links);
                    return demands.stream()
                            .map(demand -> spell(nxbft, demand, 0.2, method.seconds / 4))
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
                Table.verdict("none", signed + synced == 0));
    }

    /** A round trip of 0 stands for loopback. Pausing comes first, since a killed member comes back cold. */
    void pilotLost(LabFederation nxbft, int rttMillis, int tries) {
        for (PilotDrill.Blow blow : List.of(PilotDrill.Blow.PAUSED, PilotDrill.Blow.KILLED)) {
            PilotDrill.Gaps gaps = PilotDrill.run(nxbft, blow, tries, rttMillis);
            double median = gaps.millis().median();
            table.row(
                    (rttMillis == 0 ? "loopback" : rttMillis + " ms") + ", the longest gap when the pilot is "
                            + blow.name().toLowerCase(Locale.ROOT) + ", " + tries + " tries",
                    gaps.millis().text(" ms") + (gaps.errors() == 0 ? "" : ", **" + gaps.errors() + " errors**"),
                    gaps.withoutPilot() == 0 ? "" : "**no pilot was named in " + gaps.withoutPilot() + " tries**",
                    rttMillis == 0 ? "" : Spread.round(median / rttMillis) + " round trips",
                    rttMillis == 0
                            ? Table.verdict("at most 50 ms", median <= 50)
                            : Table.verdict("at most 8", median <= 8 * rttMillis));
        }
    }

    void loopbackThroughput(LabFederation nxbft, LabFederation waves) {
        rates(
                "loopback, " + Method.BULK,
                alternate(List.of(nxbft, waves), Method.BULK, 1, method.seconds),
                "waves",
                1,
                "");
    }

    void loopbackLatency(LabFederation nxbft, RatisSystem ratis) {
        // The compiler has not seen this load yet.
        spell(nxbft, Method.LONE, 0, method.warmupSeconds / 3.0);
        latencies(
                "loopback, a lone client",
                alternate(List.of(nxbft, ratis), Method.LONE, 0.5, method.seconds / 2),
                "Ratis",
                1);
    }

    private Spell spell(LoadTarget target, Demand demand, double settleSeconds, double seconds) {
        return Spell.run(target, demand, settleSeconds, seconds, network.relay());
    }

    private List<List<Spell>> alternate(
            List<? extends LoadTarget> targets, Demand demand, double settleSeconds, double seconds) {
        return method.alternate(targets.stream()
                .<Supplier<Spell>>map(target -> () -> spell(target, demand, settleSeconds, seconds))
                .toList());
    }

    /** Of runs that each have a spell for every member, the spells of the member whose median is highest. */
    private static List<Spell> slowestMember(List<List<Spell>> runs) {
        return IntStream.range(0, runs.get(0).size())
                .mapToObj(member -> runs.stream().map(run -> run.get(member)).toList())
                .max(Comparator.comparingDouble(spells -> medians(spells).median()))
                .orElseThrow();
    }

    private static Spread medians(List<Spell> spells) {
        return Spread.of(spells, spell -> spell.millisAt(50));
    }

    private static String millis(List<Spell> spells) {
        return medians(spells).text(" ms") + Spell.errors(spells);
    }

    private void roundTrips(String what, List<List<Spell>> spells, Links links, double most) {
        double trips = medians(spells.get(0)).median() / links.rttMillis();
        table.row(
                what,
                millis(spells.get(0)),
                spells.size() > 1 ? "MinBFT: " + millis(spells.get(1)) : "",
                Spread.round(trips) + " round trips",
                Table.verdict("at most " + most, trips <= most));
    }

    private void latencies(String what, List<List<Spell>> spells, String other, double most) {
        double ratio = medians(spells.get(0)).median() / medians(spells.get(1)).median();
        table.row(
                what,
                millis(spells.get(0)),
                other + ": " + millis(spells.get(1)),
                Spread.round(ratio),
                Table.verdict("at most " + most, ratio <= most));
    }

    private void rates(String what, List<List<Spell>> spells, String other, double least, String note) {
        Spread own = Spread.of(spells.get(0), Spell::throughput);
        Spread theirs = Spread.of(spells.get(1), Spell::throughput);
        double ratio = own.median() / theirs.median();
        table.row(
                what,
                own.text("/s") + Spell.errors(spells.get(0)),
                other + ": " + theirs.text("/s") + Spell.errors(spells.get(1)) + note,
                Spread.round(ratio),
                Table.verdict("at least " + least, Double.isFinite(ratio) && ratio >= least));
    }
}
