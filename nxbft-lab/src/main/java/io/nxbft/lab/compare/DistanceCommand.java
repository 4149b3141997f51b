package io.nxbft.lab.compare;

import io.nxbft.api.ConfigurationException;
import io.nxbft.cli.load.LoadOptions;
import io.nxbft.cli.load.NxbftBench;
import io.nxbft.internal.federation.Rules;
import io.nxbft.lab.library.RatisSystem;
import io.nxbft.lab.real.LabFederation;
import io.nxbft.lab.trial.ProtocolChoice;
import io.nxbft.lab.wan.Isolation;
import io.nxbft.lab.wan.LinkProbe;
import io.nxbft.lab.wan.Links;
import io.nxbft.lab.wan.Namespaces;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
        name = "distance",
        description =
                "Measure NxBFT beside MinBFT over long links between network namespaces, and print Markdown. It needs root.")
public final class DistanceCommand implements Callable<Integer> {
    /** The parts of the table, in the order in which they are measured. */
    enum Part {
        RIG,
        LATENCY,
        THROUGHPUT,
        UPLINK,
        FAR,
        IDLE,
        PILOT,
        FIVE,
        LOOPBACK,
        GAP
    }

    private static final int FIVE_MEMBERS = 5;

    @Parameters(
            paramLabel = "PART",
            description =
                    "Any of rig, latency, throughput, uplink, far, idle, pilot, five, loopback and gap, which is the pilot's drill on loopback (default: all).")
    List<Part> parts = new ArrayList<>();

    @Option(
            names = "--rtt",
            split = ",",
            paramLabel = "MS",
            description = "The round trips (default: 35,150). The pilot's drill takes the first.")
    List<Integer> roundTrips = new ArrayList<>();

    @Option(
            names = "--tries",
            paramLabel = "N",
            description = "How often the pilot is killed, and paused (default: ${DEFAULT-VALUE}).")
    int tries = 10;

    @Mixin
    MeasuringOptions method = new MeasuringOptions();

    @Spec
    @Nullable
    CommandSpec spec;

    @Override
    public Integer call() throws IOException, InterruptedException {
        method.check();
        parts = parts.isEmpty() ? List.of(Part.values()) : parts;
        roundTrips = roundTrips.isEmpty() ? List.of(35, 150) : roundTrips;
        if (tries < 1 || roundTrips.stream().anyMatch(millis -> millis < 1 || millis > Links.MAX_RTT_MILLIS)) {
            throw new ConfigurationException(
                    "--tries must be positive, and each --rtt from 1 to " + Links.MAX_RTT_MILLIS);
        }
        if (!Isolation.isInside()) {
            return Isolation.rerun(Objects.requireNonNull(spec));
        }
        try (Namespaces network = new Namespaces(FIVE_MEMBERS)) {
            if (wants(Part.RIG)) {
                rig(network);
            }
            if (parts.stream().anyMatch(part -> part != Part.RIG)) {
                DistanceRows rows = new DistanceRows(method, network);
                if (wants(Part.LATENCY, Part.THROUGHPUT, Part.UPLINK, Part.FAR, Part.IDLE, Part.PILOT)) {
                    threeMembers(network, rows);
                }
                if (wants(Part.FIVE)) {
                    fiveMembers(network, rows);
                }
                if (wants(Part.LOOPBACK, Part.GAP)) {
                    loopback(rows);
                }
            }
        }
        method.progress("done");
        return 0;
    }

    private boolean wants(Part... any) {
        return Stream.of(any).anyMatch(parts::contains);
    }

    private void rig(Namespaces network) {
        MarkdownTable table = new MarkdownTable(
                "the rig alone, with bare TCP (" + network.congestionControl() + ") from one member to two",
                "round trip",
                "each receives",
                "in requests of 256 B",
                "the relay's cores",
                "packets late by",
                "dropped");
        try (LinkProbe probe = new LinkProbe(network)) {
            Stream.concat(
                            roundTrips.stream().map(Links::of),
                            Stream.of(Links.of(roundTrips.get(0)).capped(DistanceRows.UPLINK_MEGABITS)))
                    .forEach(links -> {
                        LinkProbe.Capacity found = probe.measure(links, method.seconds / 2);
                        table.row(
                                DistanceRows.describe(links),
                                String.format(Locale.ROOT, "%.2f ms", found.rttMillis()),
                                Spread.round(found.bytesPerSecond() / 1e6) + " MB/s",
                                Spread.round(found.bytesPerSecond() / MeasuringOptions.PAYLOAD_BYTES) + "/s",
                                Spread.round(found.relayCores()),
                                Spread.round(found.carried().lateMicros() / 1000.0) + " ms",
                                found.carried().dropped() + " of "
                                        + found.carried().packets());
                    });
        }
    }

    private void threeMembers(Namespaces network, DistanceRows rows) {
        try (LabFederation nxbft = start(method.nxbft(), 3, network)) {
            if (wants(Part.LATENCY, Part.THROUGHPUT, Part.UPLINK)) {
                try (LabFederation minbft =
                        start(ProtocolChoice.of(ProtocolChoice.Algorithm.MINBFT, false), 3, network)) {
                    for (int rttMillis : roundTrips) {
                        Links links = Links.of(rttMillis);
                        if (wants(Part.LATENCY)) {
                            rows.latency(nxbft, minbft, links);
                        }
                        if (wants(Part.THROUGHPUT)) {
                            rows.throughput(nxbft, minbft, links);
                        }
                        if (wants(Part.UPLINK)) {
                            rows.throughput(nxbft, minbft, links.capped(DistanceRows.UPLINK_MEGABITS));
                        }
                    }
                }
            }
            if (wants(Part.FAR)) {
                rows.farMember(nxbft);
            }
            if (wants(Part.IDLE)) {
                rows.idle(nxbft, Links.of(roundTrips.get(0)));
            }
            if (wants(Part.PILOT)) {
                nxbft.setLinks(Links.of(roundTrips.get(0)));
                rows.pilotLost(nxbft, roundTrips.get(0), tries);
            }
        }
    }

    private void fiveMembers(Namespaces network, DistanceRows rows) {
        try (LabFederation nxbft = start(method.nxbft(), FIVE_MEMBERS, network)) {
            roundTrips.forEach(rttMillis -> rows.latency(nxbft, null, Links.of(rttMillis)));
        }
    }

    private void loopback(DistanceRows rows) {
        try (LabFederation nxbft = start(method.nxbft(), 3, null)) {
            if (wants(Part.LOOPBACK)) {
                try (LabFederation waves = start(
                        new ProtocolChoice(ProtocolChoice.Algorithm.NXBFT, Rules.Ordering.WAVES, false), 3, null)) {
                    rows.loopbackThroughput(nxbft, waves);
                }
                try (RatisSystem ratis = new RatisSystem(method.replicas(3), true)) {
                    rows.loopbackLatency(
                            nxbft,
                            method.warm("ratis", ratis, MeasuringOptions.LONE.withInFlight(16), MeasuringOptions.LONE));
                }
            }
            if (wants(Part.GAP)) {
                rows.pilotLost(nxbft, 0, tries);
            }
        }
    }

    private LabFederation start(ProtocolChoice subject, int members, @Nullable Namespaces network) {
        LoadOptions options = method.replicas(members);
        LabFederation federation = network == null
                ? LabFederation.onLoopback(subject, new NxbftBench(), options)
                : LabFederation.withLinks(subject, new NxbftBench(), options, network);
        // Few in flight make many rounds, which warm the protocol, and many in flight warm the way of the bytes.
        return method.warm(
                subject + ", n = " + members,
                federation,
                MeasuringOptions.LONE.withInFlight(16),
                MeasuringOptions.BULK);
    }
}
