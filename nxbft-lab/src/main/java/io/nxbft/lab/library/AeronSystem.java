package io.nxbft.lab.library;

import io.nxbft.cli.load.ClientPool;
import io.nxbft.cli.load.Demand;
import io.nxbft.cli.load.LoadOptions;
import io.nxbft.lab.real.RunningSystem;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** An Aeron Cluster. Its clients share one media driver, which runs only while they are connected. */
public final class AeronSystem implements RunningSystem {
    private final ServerProcesses servers;
    private final Path buffers;
    private final String ingress;

    public AeronSystem(LoadOptions load) throws IOException {
        List<String> tuning = tuning();
        Stream.concat(tuning.stream(), load.moreJavaOptions.stream())
                .filter(option -> option.startsWith("-Daeron."))
                .map(option -> option.substring(2).split("=", 2))
                .forEach(property -> System.setProperty(property[0], property[1]));
        servers = new ServerProcesses(load.replicas);
        buffers = buffers(servers.folder());
        servers.alsoDelete(buffers);
        servers.startJava(AeronReplica.class, load.replicas, load, tuning);
        ingress = IntStream.range(0, load.replicas)
                .mapToObj(i -> i + "=" + ServerProcesses.address(servers.basePort(), i, 0))
                .collect(Collectors.joining(","));
    }

    @Override
    public ClientPool connect(Demand demand) {
        return AeronSessions.connect(buffers.resolve("client"), ingress, demand);
    }

    @Override
    public void close() {
        servers.close();
    }

    /** Aeron's buffers belong in shared memory. Its log stays on the disk. */
    static Path buffers(Path folder) {
        Path shared = Path.of("/dev/shm");
        return (Files.isDirectory(shared) ? shared : folder).resolve(folder.getFileName() + "-aeron");
    }

    private static List<String> tuning() throws IOException {
        Path kernelLimit = Path.of("/proc/sys/net/core/rmem_max");
        long socketBytes = Math.min(
                4 << 20,
                Files.exists(kernelLimit)
                        ? Long.parseLong(Files.readAllLines(kernelLimit).get(0))
                        : 128 << 10);
        if (socketBytes < 4 << 20) {
            System.err.println("Aeron would gain from: sysctl -w net.core.rmem_max=4194304 net.core.wmem_max=4194304");
        }
        // The control channels have small terms, so the large MTU goes on those that carry requests.
        String channel = "aeron:udp?term-length=16m|mtu=" + Math.min(65_504, socketBytes / 4 / 32 * 32);
        return List.of(
                "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
                "--add-opens=java.base/java.util.zip=ALL-UNNAMED",
                "-Dagrona.disable.bounds.checks=true",
                "-Daeron.archive.file.sync.level=1",
                "-Daeron.archive.catalog.file.sync.level=1",
                "-Daeron.threading.mode=SHARED",
                "-Daeron.archive.threading.mode=SHARED",
                "-Daeron.shared.idle.strategy=backoff",
                "-Daeron.archive.idle.strategy=backoff",
                "-Daeron.cluster.idle.strategy=backoff",
                "-Daeron.socket.so_rcvbuf=" + socketBytes,
                "-Daeron.socket.so_sndbuf=" + socketBytes,
                "-Daeron.rcv.initial.window.length=" + socketBytes,
                "-Daeron.term.buffer.length=16m",
                "-Daeron.ipc.term.buffer.length=16m",
                "-Daeron.cluster.log.channel=" + channel,
                "-Daeron.cluster.ingress.channel=" + channel,
                "-Daeron.cluster.ingress.fragment.limit=1000",
                "-Daeron.cluster.log.fragment.limit=1000",
                "-Daeron.cluster.max.sessions=20000",
                "-Daeron.cluster.session.timeout=60s");
    }
}
