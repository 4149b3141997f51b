package io.nxbft.lab.library;

import io.nxbft.cli.load.ClientPool;
import io.nxbft.cli.load.Demand;
import io.nxbft.cli.load.Load;
import io.nxbft.cli.load.LoadOptions;
import io.nxbft.cli.load.SocketDriver;
import io.nxbft.lab.real.RunningSystem;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** SOFAJRaft, with all clients at its leader. */
public final class JraftSystem implements RunningSystem {
    private final ServerProcesses servers;

    public JraftSystem(LoadOptions load) {
        servers = new ServerProcesses(load.replicas);
        servers.startJava(
                JraftReplica.class,
                load.replicas,
                load,
                List.of(
                        "--add-opens=java.base/java.lang=ALL-UNNAMED",
                        "--add-opens=java.base/java.nio=ALL-UNNAMED",
                        "-Dlogging.path=" + servers.folder(),
                        "-Djava.io.tmpdir=" + servers.folder(),
                        "-Dorg.slf4j.simpleLogger.defaultLogLevel=error"));
    }

    @Override
    public ClientPool connect(Demand demand) {
        return connect(servers.find("a leader", this::takesRequests), demand);
    }

    @Override
    public void close() {
        servers.close();
    }

    private ClientPool connect(int server, Demand demand) {
        SocketDriver.Endpoint endpoint = new SocketDriver.Endpoint(
                ServerProcesses.address(servers.basePort(), server, JraftReplica.CLIENT_PORT), null);
        return SocketDriver.connect(
                Collections.nCopies(demand.clients(), endpoint),
                new FrameDialect(),
                Load.randomPayloads(demand.payloadBytes()));
    }

    private boolean takesRequests(int server) {
        try (ClientPool pool = connect(server, Demand.of(0, 1, 1))) {
            CompletableFuture<Boolean> taken = new CompletableFuture<>();
            pool.drivers().get(0).send(new byte[1], (reply, failure) -> taken.complete(failure == null));
            return taken.completeOnTimeout(false, 10, TimeUnit.SECONDS).join();
        }
    }
}
