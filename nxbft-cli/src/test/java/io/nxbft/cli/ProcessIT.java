package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.cli.load.CounterLoad;
import io.nxbft.cli.process.Processes;
import io.nxbft.client.KeyValueClient;
import io.nxbft.client.NxbftClient;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.sim.health.HealthInvariant;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What only a process of its own can show. */
class ProcessIT {
    @TempDir
    Path folder;

    @Test
    void namesAreResolvedAgainSigtermDrainsAndNoNativeLibraryIsNeeded() throws Exception {
        Path hosts = Files.writeString(folder.resolve("hosts"), "127.0.0.2 wanderer\n");
        List<String> options = Stream.concat(Local.QUICK.stream(), Stream.of("-Djdk.net.hosts.file=" + hosts))
                .toList();
        try (Processes processes = new Processes(folder, false, options)) {
            LocalFederation files = processes.federation();
            int port = LocalFederation.freeBasePort(3);
            Cli.ok("init", "--local", 3, "--dir", folder, "--base-port", port);
            for (Path file : List.of(files.federationFile(), files.client().resolve("federation.toml"))) {
                Files.writeString(
                        file, Files.readString(file).replace("127.0.0.1:" + (port + 20), "wanderer:" + (port + 20)));
            }
            Cli.ok("certificate", "renew", "--dir", files.replica(1), "--days", 5);
            processes.start(0, List.of("-Dnxbft.native=false"));
            processes.startAll();
            assertThat(processes.log(1)).content().contains("cert.pem expires at", "nxbft certificate renew");
            assertThat(Cli.fails(2, "replica", "--dir", files.replica(0))).contains("in use by a running replica");

            try (NxbftClient client = Local.client(processes)) {
                CounterLoad ledger = new CounterLoad(new KeyValueClient(client), 4);
                ledger.start();
                processes.signal(2, "TERM");
                assertThat(processes
                                .process(2)
                                .onExit()
                                .get(1, TimeUnit.MINUTES)
                                .exitValue())
                        .isZero();
                processes.kill(2);
                assertThat(HealthInvariant.checkAll(folder)).endsWith(HealthInvariant.DOWN);
                Files.writeString(hosts, "127.0.0.3 wanderer\n");
                processes.startAll();
                assertThat(ledger.stopAndCheck()).isPositive();
            }
            processes.awaitAgreement();
        }
    }
}
