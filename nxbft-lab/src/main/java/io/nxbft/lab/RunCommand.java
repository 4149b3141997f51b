package io.nxbft.lab;

import io.nxbft.api.ConfigurationException;
import io.nxbft.cli.load.Demand;
import io.nxbft.cli.load.LoadOptions;
import io.nxbft.cli.load.NxbftBench;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Rules;
import io.nxbft.lab.library.AeronSystem;
import io.nxbft.lab.library.EchoSystem;
import io.nxbft.lab.library.EtcdSystem;
import io.nxbft.lab.library.JraftSystem;
import io.nxbft.lab.library.RatisSystem;
import io.nxbft.lab.real.LabFederation;
import io.nxbft.lab.real.RunningSystem;
import io.nxbft.lab.trial.ProtocolChoice;
import io.nxbft.lab.wan.Isolation;
import io.nxbft.lab.wan.Links;
import io.nxbft.lab.wan.Namespaces;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
        name = "run",
        description =
                "Put load on separate replica processes of one system, with a no-op application and a synced log.")
final class RunCommand implements Callable<Integer> {

    /** What can be measured. */
    enum Kind {
        NXBFT,
        MINBFT,
        DAMYSUS,
        AERON,
        RATIS,
        JRAFT,
        ETCD,
        ECHO
    }

    private static final Set<Kind> ON_OUR_SERVER = Set.of(Kind.NXBFT, Kind.MINBFT, Kind.DAMYSUS);
    private static final int ETCD_IN_FLIGHT = 1024;

    @Option(
            names = "--system",
            required = true,
            paramLabel = "nxbft|minbft|damysus|aeron|ratis|jraft|etcd|echo",
            description = "What to measure. echo is one TLS server that answers at once.")
    Kind system = Kind.NXBFT;

    @Option(names = "--rtt", paramLabel = "MS", description = "A round trip to add between replicas.")
    int rttMillis;

    @Option(
            names = "--namespaces",
            description = "Put each replica in a network namespace, so that TCP sees the delay. It needs root.")
    boolean namespaces;

    @Option(
            names = "--link",
            paramLabel = "A[-B]=MS",
            description = "Another round trip for one pair, or for all links of one member. It implies --namespaces.")
    List<String> exceptions = new ArrayList<>();

    @Option(
            names = "--uplink",
            paramLabel = "MBIT",
            description = "A cap on what each replica sends to the others. It implies --namespaces.")
    int uplinkMegabits;

    @Option(names = "--paper-parameters", description = "Use the paper's minimum batches, timers and timeouts.")
    boolean paperParameters;

    @Option(names = "--unordered", description = "Use Ratis's unordered client.")
    boolean unordered;

    @Mixin
    LoadOptions load = new LoadOptions();

    @Mixin
    NxbftBench bench = new NxbftBench();

    @Spec
    @Nullable
    CommandSpec spec;

    RunCommand() {
        // On two cores, the compiler takes this long to settle in every system.
        load.warmupSeconds = 60;
    }

    @Override
    public Integer call() throws InterruptedException, IOException {
        load.check();
        Links links = Links.of(rttMillis).capped(uplinkMegabits);
        for (String exception : exceptions) {
            links = links.with(exception, load.replicas);
        }
        namespaces |= !links.isUniform();
        boolean modified = rttMillis != 0 || namespaces || paperParameters;
        check(modified);
        if (namespaces && !Isolation.isInside()) {
            return Isolation.rerun(Objects.requireNonNull(spec));
        }
        LoadOptions.Result result = !ON_OUR_SERVER.contains(system)
                ? measureOther()
                : system == Kind.NXBFT && !modified ? bench.run(load) : measure(links);
        return load.report(system.name().toLowerCase(Locale.ROOT), result);
    }

    private void check(boolean modified) {
        refuseIf(
                !ON_OUR_SERVER.contains(system) && (modified || !bench.isPlain() || load.through != null),
                "delays, caps, --paper-parameters, --client, --client-model, --through, --ordering, --keys, --setting and --enclave-process do not apply to other libraries");
        refuseIf(
                bench.client != null && (modified || system != Kind.NXBFT),
                "--client takes a running NxBFT federation as it is; leave it out");
        refuseIf(
                system != Kind.NXBFT && bench.ordering != Rules.DEFAULT.ordering(),
                "only NxBFT has a choice of --ordering");
        refuseIf(
                load.http && system != Kind.ETCD && !ON_OUR_SERVER.contains(system),
                "that system has no HTTP API; leave --http out");
        refuseIf(unordered && system != Kind.RATIS, "only Ratis has an --unordered client");
        int fewest = ON_OUR_SERVER.contains(system) ? Charter.MIN_MEMBERS : 1;
        refuseIf(
                load.replicas < fewest || load.replicas > Charter.MAX_MEMBERS,
                "--replicas must be from " + fewest + " to " + Charter.MAX_MEMBERS);
    }

    private static void refuseIf(boolean wrong, String why) {
        if (wrong) {
            throw new ConfigurationException(why);
        }
    }

    private LoadOptions.Result measure(Links links) throws InterruptedException {
        ProtocolChoice subject =
                new ProtocolChoice(ProtocolChoice.Algorithm.valueOf(system.name()), bench.ordering, paperParameters);
        try (Namespaces network = namespaces ? new Namespaces(load.replicas) : null;
                LabFederation federation = network == null && rttMillis == 0
                        ? LabFederation.onLoopback(subject, bench, load)
                        : LabFederation.withLinks(subject, bench, load, network)) {
            federation.setLinks(links);
            LoadOptions.Result result = load.measure(federation, Demand.bulk(load.payloadBytes));
            federation.processes().running().forEach(federation.processes()::awaitActive);
            return result;
        }
    }

    private LoadOptions.Result measureOther() throws IOException, InterruptedException {
        if (system == Kind.RATIS) {
            boolean lone = Math.max(load.inFlight, Objects.requireNonNullElse(load.clients, 0)) == 1;
            try (RatisSystem ratis = new RatisSystem(load, lone)) {
                return load.measure(unordered ? ratis::connectUnordered : ratis, RatisSystem.USUAL_IN_FLIGHT);
            }
        }
        try (RunningSystem other = switch (system) {
            case AERON -> new AeronSystem(load);
            case JRAFT -> new JraftSystem(load);
            case ETCD -> new EtcdSystem(load);
            default -> new EchoSystem(load);
        }) {
            return load.measure(other, system == Kind.ETCD ? ETCD_IN_FLIGHT : Demand.bulk(load.payloadBytes));
        }
    }
}
