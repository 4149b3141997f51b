package io.nxbft.lab.real;

import io.nxbft.cli.Failure;
import io.nxbft.cli.load.ClientPool;
import io.nxbft.cli.load.Demand;
import io.nxbft.cli.load.FederationClients;
import io.nxbft.cli.load.Load;
import io.nxbft.cli.load.LoadOptions;
import io.nxbft.cli.load.Meter;
import io.nxbft.cli.load.NxbftBench;
import io.nxbft.cli.process.Processes;
import io.nxbft.client.NxbftClient;
import io.nxbft.core.host.Mark;
import io.nxbft.lab.tools.Pause;
import io.nxbft.lab.trial.ProtocolChoice;
import io.nxbft.lab.trial.Rig;
import io.nxbft.lab.trial.Scenario;
import io.nxbft.lab.trial.Trial;
import io.nxbft.lab.wan.Links;
import io.nxbft.lab.wan.Namespaces;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Trials on separate processes. A federation is kept from one to the next, since warming it up takes longer than they do. */
public final class RealRig implements Rig, AutoCloseable {
    private static final double SAMPLE_SECONDS = 0.04;
    private static final int MAX_IN_FLIGHT = 1 << 20;
    private static final int MAX_BYTES_IN_FLIGHT = 32 << 20;
    private static final Duration FAILOVER = Duration.ofSeconds(5);

    private final int warmupSeconds;
    private final double trialSeconds;
    private final @Nullable Namespaces network;
    private @Nullable LabFederation federation;
    private @Nullable ProtocolChoice running;
    private int rttMillis;

    /** Without namespaces, the delay is added in each receiver. */
    public RealRig(int warmupSeconds, double trialSeconds, @Nullable Namespaces network) {
        this.warmupSeconds = warmupSeconds;
        this.trialSeconds = trialSeconds;
        this.network = network;
    }

    @Override
    public Trial offer(Scenario scenario, double rate) {
        if (!scenario.subject().equals(running)) {
            Demand warming = Demand.of(64, 1, 4096);
            try (ClientPool pool = connect(start(scenario), scenario, warming);
                    Load load = pool.load(warming)) {
                Pause.seconds(warmupSeconds);
                load.drain();
            }
            running = scenario.subject();
        }
        LabFederation warm = Objects.requireNonNull(federation);
        if (rttMillis != scenario.rttMillis()) {
            rttMillis = scenario.rttMillis();
            warm.setLinks(Links.of(rttMillis));
        }
        int most = Math.min(MAX_IN_FLIGHT, MAX_BYTES_IN_FLIGHT / Math.max(1, scenario.payloadBytes()));
        Demand demand = Demand.of(scenario.payloadBytes(), 1, most).at(rate);
        Trial trial;
        try (ClientPool pool = connect(warm, scenario, demand)) {
            trial = offer(warm, pool, scenario, demand);
        }
        // What a failed trial has left must not count against the
        // next, and a new client's first request waits behind it.
        connect(warm, scenario, demand).close();
        return trial;
    }

    @Override
    public double recover(Scenario scenario, int requests) {
        Processes processes = start(scenario).processes();
        try (NxbftClient client = NxbftClient.connect(processes.federation().client())) {
            NxbftBench.sendAll(client, Load.randomPayloads(scenario.payloadBytes()), requests, 8192);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failure("it was interrupted");
        }
        processes.kill(0);
        long startNanos = System.nanoTime();
        processes.startAll();
        return (System.nanoTime() - startNanos) / 1e9;
    }

    @Override
    public void close() {
        if (federation != null) {
            federation.close();
        }
        federation = null;
        running = null;
    }

    private LabFederation start(Scenario scenario) {
        close();
        LoadOptions options = new LoadOptions();
        options.replicas = scenario.members();
        federation = LabFederation.withLinks(scenario.subject(), new NxbftBench(), options, network);
        rttMillis = 0;
        return federation;
    }

    private Trial offer(LabFederation warm, ClientPool pool, Scenario scenario, Demand demand) {
        double settleSeconds = 0.5 + 1.5 * scenario.cycleSeconds();
        double endSeconds = settleSeconds + Math.max(trialSeconds, 4 * scenario.cycleSeconds());
        List<Trial.Sample> samples = new ArrayList<>();
        long startNanos = System.nanoTime();
        try (Load load = pool.load(demand)) {
            Pause.seconds(settleSeconds);
            Trial.Work before = work(warm, scenario);
            boolean failed = load.meter().take().errors() > 0;
            for (double seconds = 0; seconds < endSeconds && !failed; ) {
                Pause.seconds(SAMPLE_SECONDS);
                Meter.Reading reading = load.meter().take();
                long answered = reading.latencies().getTotalCount();
                seconds = (System.nanoTime() - startNanos) / 1e9;
                samples.add(new Trial.Sample(
                        seconds, answered, answered * reading.latencies().getMean() / 1e6));
                failed = reading.errors() > 0;
            }
            return new Trial(demand.rate(), samples, work(warm, scenario).since(before), failed);
        }
    }

    private static ClientPool connect(LabFederation running, Scenario scenario, Demand demand) {
        return FederationClients.of(running.processes(), scenario.model(), 0, FAILOVER)
                .connect(demand);
    }

    private static Trial.Work work(LabFederation warm, Scenario scenario) {
        return new Trial.Work(
                scenario.subject().decisions().stream()
                        .mapToDouble(mark -> warm.count(0, mark))
                        .sum(),
                warm.count(0, Mark.VERTEX_SIGNED),
                warm.processes().running().stream()
                        .mapToDouble(member -> warm.metric(member, "nxbft_peer_messages_sent_total"))
                        .average()
                        .orElseThrow());
    }
}
