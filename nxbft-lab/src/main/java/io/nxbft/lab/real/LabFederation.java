package io.nxbft.lab.real;

import io.nxbft.cli.load.ClientPool;
import io.nxbft.cli.load.Demand;
import io.nxbft.cli.load.FederationClients;
import io.nxbft.cli.load.LoadOptions;
import io.nxbft.cli.load.NxbftBench;
import io.nxbft.cli.process.Processes;
import io.nxbft.core.host.Mark;
import io.nxbft.lab.tools.Pause;
import io.nxbft.lab.trial.ProtocolChoice;
import io.nxbft.lab.wan.Links;
import io.nxbft.lab.wan.Namespaces;
import io.nxbft.server.config.LocalFederation;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** NxBFT, MinBFT or Damysus as processes, with links that can change while they run. */
public final class LabFederation implements RunningSystem {
    // A full uplink makes requests wait for seconds. Neither a client nor a backup should take that for a failure.
    private static final Duration PATIENCE_WITH_REAL_LINKS = Duration.ofSeconds(10);

    private final Processes processes;
    private final @Nullable Namespaces network;
    private final FederationClients clients;

    private LabFederation(
            ProtocolChoice subject,
            NxbftBench bench,
            LoadOptions options,
            @Nullable Namespaces network,
            boolean delayed) {
        this.network = network;
        bench.ordering = subject.ordering();
        processes = bench.found(
                options,
                network == null
                        ? LocalFederation::addOperator
                        : (files, member, port) -> network.addOperator(files, member));
        if (network != null) {
            network.set(Links.of(0));
            processes.setLauncher(network::enter);
        }
        processes.setProgram(LabReplica.program(
                subject, network == null ? subject.viewTimeoutMillis() : PATIENCE_WITH_REAL_LINKS.toMillis(), delayed));
        clients = FederationClients.of(
                processes, bench.model, bench.keys, network == null ? null : PATIENCE_WITH_REAL_LINKS);
        try {
            processes.startAll();
        } catch (RuntimeException e) {
            processes.close();
            throw e;
        }
    }

    /** With nothing between the members. */
    public static LabFederation onLoopback(ProtocolChoice subject, NxbftBench bench, LoadOptions options) {
        return new LabFederation(subject, bench, options, null, false);
    }

    /** With links that can be set: real ones if there are namespaces, and otherwise a delay in each receiver. */
    public static LabFederation withLinks(
            ProtocolChoice subject, NxbftBench bench, LoadOptions options, @Nullable Namespaces network) {
        return new LabFederation(subject, bench, options, network, network == null);
    }

    public Processes processes() {
        return processes;
    }

    public void setLinks(Links links) {
        if (network == null) {
            tellAll(Integer.toString(links.rttMillis()));
            return;
        }
        network.set(links);
        tellAll(LabReplica.RECONNECT);
        // Closing, TCP, TLS and the greeting each take a round trip, and a first attempt may come too early.
        Pause.seconds(4 * LabReplica.CUT_SECONDS + 0.006 * links.longestRttMillis());
        processes.running().forEach(processes::awaitActive);
    }

    public double count(int member, Mark mark) {
        return metric(member, '"' + mark.name().toLowerCase(Locale.ROOT) + '"');
    }

    /** The sum of one member's metrics whose lines hold this text. */
    public double metric(int member, String part) {
        try {
            return processes
                    .get(member, "/metrics")
                    .lines()
                    .filter(line -> !line.startsWith("#") && line.contains(part))
                    .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
                    .sum();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public ClientPool connect(Demand demand) {
        return clients.connect(demand);
    }

    @Override
    public void close() {
        processes.close();
    }

    private void tellAll(String line) {
        processes
                .running()
                .forEach(replica -> new PrintStream(
                                processes.process(replica).getOutputStream(), true, StandardCharsets.UTF_8)
                        .println(line));
    }
}
