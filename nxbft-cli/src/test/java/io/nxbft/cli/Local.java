package io.nxbft.cli;

import io.nxbft.cli.process.Processes;
import io.nxbft.client.NxbftClient;
import io.nxbft.internal.federation.Application;
import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.internal.federation.Limits;
import io.nxbft.server.config.LocalFederation;
import java.io.File;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** Starts real replica processes for a test. */
final class Local {
    /** Enough for light load, and quicker to start. */
    static final List<String> QUICK = List.of("-Xmx256m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC");

    private Local() {}

    static Processes start(int replicas, Limits limits, List<String> javaOptions) {
        Processes processes = create(replicas, limits, javaOptions);
        processes.startAll();
        return processes;
    }

    static Processes create(int replicas, Limits limits, List<String> javaOptions) {
        Processes processes = Processes.temporary(javaOptions);
        processes
                .federation()
                .create(
                        replicas,
                        LocalFederation.freeBasePort(replicas),
                        new Application("kv", "1"),
                        AttestationPolicy.SOFTWARE,
                        limits);
        return processes;
    }

    static NxbftClient client(Processes processes) {
        return NxbftClient.builder(processes.federation().client())
                .timeout(Duration.ofMinutes(3))
                .connect();
    }

    static long diskBytes(Processes processes, int replica) {
        return bytesUnder(
                processes.federation().replica(replica).resolve("data").toFile());
    }

    // Files come and go meanwhile, which this older API takes in its stride.
    private static long bytesUnder(File file) {
        File[] children = file.listFiles();
        return children == null
                ? file.length()
                : Stream.of(children).mapToLong(Local::bytesUnder).sum();
    }
}
