package io.nxbft.lab.compare;

import io.nxbft.cli.load.Demand;
import io.nxbft.cli.load.LoadOptions;
import io.nxbft.cli.load.LoadTarget;
import io.nxbft.cli.load.NxbftBench;
import io.nxbft.lab.library.AeronSystem;
import io.nxbft.lab.library.EchoSystem;
import io.nxbft.lab.library.EtcdSystem;
import io.nxbft.lab.library.JraftSystem;
import io.nxbft.lab.library.RatisSystem;
import io.nxbft.lab.real.LabFederation;
import io.nxbft.lab.real.RunningSystem;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;

/** A system in the comparison, and the ways in which it is driven. Where there are several, the best one counts. */
enum Contender {
    NXBFT("NxBFT", "its vertices"),
    AERON("Aeron Cluster", "its datagrams and log"),
    ENCLAVE("NxBFT, each enclave in its own process", "its vertices"),
    JRAFT("SOFAJRaft", "its leader"),
    RATIS("Ratis", "its leader"),
    KV("NxBFT, puts", "its vertices"),
    ETCD("etcd, puts", "its leader"),
    ECHO("one TLS server that answers at once", "nothing");

    /** One way to load a system. */
    record Drive(LoadTarget target, Demand demand, String note) {
        @Override
        public String toString() {
            return demand + note;
        }
    }

    private static final int BYTES = MeasuringOptions.PAYLOAD_BYTES;

    private static final Demand DEEP_BULK = MeasuringOptions.BULK.withInFlight(49_152);

    final String title;

    /** What gathers requests that have arrived one by one. */
    final String batcher;

    Contender(String title, String batcher) {
        this.title = title;
        this.batcher = batcher;
    }

    boolean isOurs() {
        return this == NXBFT || this == ENCLAVE || this == KV;
    }

    /** Ratis is tuned otherwise for a lone client, so {@code nxbft-lab distance loopback} measures that. */
    Set<LoadKind> kinds() {
        return switch (this) {
            case NXBFT, ETCD -> EnumSet.allOf(LoadKind.class);
            case AERON, JRAFT -> EnumSet.of(LoadKind.BULK, LoadKind.CLIENTS, LoadKind.LONE);
            case ENCLAVE -> EnumSet.of(LoadKind.BULK, LoadKind.LONE);
            case RATIS -> EnumSet.of(LoadKind.BULK, LoadKind.CLIENTS);
            case KV -> EnumSet.of(LoadKind.BULK, LoadKind.CLIENTS, LoadKind.HTTP);
            case ECHO -> EnumSet.of(LoadKind.CLIENTS, LoadKind.LONE);
        };
    }

    RunningSystem start(MeasuringOptions method) throws IOException {
        LoadOptions options = method.replicas(3);
        NxbftBench bench = new NxbftBench();
        bench.enclaveProcess = this == ENCLAVE;
        bench.keys = this == KV ? EtcdSystem.KEYS : 0;
        return switch (this) {
            case NXBFT, ENCLAVE, KV -> LabFederation.onLoopback(method.nxbft(), bench, options);
            case AERON -> new AeronSystem(options);
            case JRAFT -> new JraftSystem(options);
            case RATIS -> new RatisSystem(options, false);
            case ETCD -> new EtcdSystem(options);
            case ECHO -> new EchoSystem(options);
        };
    }

    List<Drive> drives(RunningSystem system, LoadKind kind, int clients) {
        List<Demand> demands = switch (kind) {
            case BULK -> bulk();
            case CLIENTS -> List.of(Demand.of(BYTES, clients, clients));
            case HTTP -> List.of(Demand.of(BYTES, clients, clients).overHttp());
            case LONE -> List.of(MeasuringOptions.LONE);
        };
        List<Drive> drives = new ArrayList<>();
        for (Demand demand : demands) {
            drives.add(new Drive(system, demand, isOurs() && kind == LoadKind.BULK ? ", batched by the client" : ""));
            if (system instanceof RatisSystem ratis) {
                drives.add(new Drive(ratis::connectUnordered, demand, ", unordered"));
            }
        }
        return drives;
    }

    private List<Demand> bulk() {
        return switch (this) {
            case NXBFT, ENCLAVE -> List.of(MeasuringOptions.BULK, DEEP_BULK);
            case AERON -> List.of(MeasuringOptions.BULK, MeasuringOptions.BULK.withInFlight(4096), DEEP_BULK);
            case JRAFT -> List.of(MeasuringOptions.BULK, MeasuringOptions.BULK.withInFlight(4096));
            case RATIS -> List.of(Demand.of(BYTES, 1, 256), Demand.of(BYTES, 8, 1024), Demand.of(BYTES, 16, 4096));
            case ETCD -> List.of(Demand.of(BYTES, 4, 1024), Demand.of(BYTES, 4, 4096));
            default -> List.of(MeasuringOptions.BULK);
        };
    }
}
