package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.api.Codec;
import io.nxbft.api.Service;
import io.nxbft.cli.process.Processes;
import io.nxbft.client.NxbftClient;
import io.nxbft.client.TypedClient;
import io.nxbft.internal.federation.Application;
import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.internal.federation.Limits;
import io.nxbft.server.config.LocalFederation;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What an application's faults do to real processes with a small heap and the launcher's options. */
class WrongApplicationDrill {
    @ParameterizedTest
    @ValueSource(strings = {"hoard", "recurse", "link", "hang"})
    void replicasStayUpEndOnSigtermAndGoOnByOrderWithOneOfThemGone(String fault) throws Exception {
        try (Processes processes = Processes.temporary(List.of("-Xmx192m", "-XX:TieredStopAtLevel=1"))) {
            LocalFederation files = processes.federation();
            files.create(
                    3,
                    LocalFederation.freeBasePort(3),
                    new Application("mischief", "1"),
                    AttestationPolicy.SOFTWARE,
                    Limits.DEFAULT);
            Path listing = Files.createDirectories(files.folder().resolve("jar/META-INF/services"));
            Files.writeString(listing.resolve(Service.class.getName()), Mischief.class.getName());
            IntStream.range(0, 3).forEach(replica -> files.configure(replica, "[application]\njar = \"../jar\""));
            processes.startAll();
            try (NxbftClient client = Local.client(processes)) {
                TypedClient<String, String> mischief = client.typed(Codec.TEXT, Codec.TEXT);
                mischief.execute("count");
                CompletableFuture<String> poison = mischief.submit(fault);
                processes.await(
                        "all to be stuck",
                        () -> processes.running().stream()
                                .allMatch(replica -> processes
                                                .status(replica)
                                                .at("/execution/stuck/position")
                                                .asLong()
                                        == 2));
                assertThat(processes.log(0)).content().contains("replica-0/client at position 2", "Mischief");

                processes.signal(2, "TERM");
                assertThat(processes
                                .process(2)
                                .onExit()
                                .get(20, TimeUnit.SECONDS)
                                .exitValue())
                        .isZero();
                processes.kill(2);
                Cli.ok("fail", "--dir", files.replica(0), "--position", 2);
                Cli.ok("fail", "--dir", files.replica(1), "--position", 2);

                assertThatThrownBy(poison::join).hasMessageContaining("ordered this command to fail");
                assertThat(mischief.execute("count")).isEqualTo("2");
                processes.startAll();
                processes.killAll();
                processes.startAll();
                assertThat(mischief.execute("count")).isEqualTo("3");
            }
        }
    }
}
