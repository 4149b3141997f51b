package io.nxbft.lab.library;

import io.nxbft.cli.load.ClientPool;
import io.nxbft.cli.load.Demand;
import io.nxbft.cli.load.HttpDialect;
import io.nxbft.cli.load.Load;
import io.nxbft.cli.load.LoadOptions;
import io.nxbft.cli.load.SocketDriver;
import io.nxbft.internal.federation.Address;
import io.nxbft.lab.real.RunningSystem;
import io.nxbft.lab.tools.Programs;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.Proxy;
import java.net.URI;
import java.net.URLConnection;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** etcd, with all clients at its leader. It has no no-op, so every request is a put to one of its keys. */
public final class EtcdSystem implements RunningSystem {
    public static final int KEYS = 100_000;

    private static final int CLIENT_PORT = 1;

    private final ServerProcesses servers;

    public EtcdSystem(LoadOptions load) {
        servers = new ServerProcesses(load.replicas);
        Path etcd = Programs.server("etcd", "etcd-server", servers.folder());
        String cluster = IntStream.range(0, load.replicas)
                .mapToObj(i -> "node-" + i + "=" + url(i, 0))
                .collect(Collectors.joining(","));
        for (int i = 0; i < load.replicas; i++) {
            servers.start(List.of(
                    // Go's collector then runs about as seldom as that of a JVM with 512 MB.
                    "env",
                    "GOGC=400",
                    etcd.toString(),
                    "--name=node-" + i,
                    "--data-dir=" + servers.folder().resolve("node-" + i),
                    "--initial-cluster=" + cluster,
                    "--listen-peer-urls=" + url(i, 0),
                    "--initial-advertise-peer-urls=" + url(i, 0),
                    "--listen-client-urls=" + url(i, CLIENT_PORT),
                    "--advertise-client-urls=" + url(i, CLIENT_PORT),
                    // On two busy cores the default timeout causes elections.
                    "--heartbeat-interval=300",
                    "--election-timeout=3000",
                    "--quota-backend-bytes=" + (8L << 30),
                    "--logger=zap",
                    "--log-level=error"));
        }
    }

    static byte[] anyKey() {
        return Integer.toString(1_000_000_000 + ThreadLocalRandom.current().nextInt(KEYS))
                .getBytes(StandardCharsets.US_ASCII);
    }

    @Override
    public ClientPool connect(Demand demand) {
        Address leader =
                ServerProcesses.address(servers.basePort(), servers.find("a leader", this::leads), CLIENT_PORT);
        Supplier<byte[]> values = Load.randomPayloads(demand.payloadBytes());
        if (!demand.http()) {
            return EtcdGrpcDriver.connect(leader, demand.clients(), values);
        }
        Base64.Encoder base64 = Base64.getEncoder();
        return SocketDriver.connect(
                Collections.nCopies(demand.clients(), new SocketDriver.Endpoint(leader, null)),
                new HttpDialect(leader.toString(), () -> "POST /v3/kv/put"),
                () -> ("{\"key\":\"" + base64.encodeToString(anyKey()) + "\",\"value\":\""
                                + base64.encodeToString(values.get()) + "\"}")
                        .getBytes(StandardCharsets.US_ASCII));
    }

    @Override
    public void close() {
        servers.close();
    }

    private String url(int server, int offset) {
        return "http://" + ServerProcesses.address(servers.basePort(), server, offset);
    }

    private boolean leads(int server) {
        try {
            URLConnection connection =
                    URI.create(url(server, CLIENT_PORT) + "/metrics").toURL().openConnection(Proxy.NO_PROXY);
            connection.setReadTimeout(2000);
            try (InputStream in = connection.getInputStream()) {
                return new String(in.readAllBytes(), StandardCharsets.UTF_8).contains("\netcd_server_is_leader 1");
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
