package io.nxbft.cli;

import io.nxbft.cli.startup.Preloader;
import io.nxbft.client.ClientModel;
import io.nxbft.client.NxbftClient;
import java.nio.file.Path;
import java.time.Duration;
import picocli.CommandLine.Option;

/** The options of every command that calls a federation as a client. */
final class ClientOptions {
    @Option(names = "--client", required = true, paramLabel = "DIR", description = "The client's folder.")
    Path folder = Path.of("");

    @Option(names = "--timeout", paramLabel = "S", description = "Seconds to try for (default: ${DEFAULT-VALUE}).")
    double timeoutSeconds = 10;

    @Option(names = "--client-model", paramLabel = "nxb|bft", description = "Take one replica's word, or a quorum's.")
    ClientModel model = ClientModel.NXB;

    NxbftClient connect() {
        Preloader.await();
        return NxbftClient.builder(folder)
                .model(model)
                .timeout(Duration.ofMillis((long) (1000 * timeoutSeconds)))
                .connect();
    }
}
