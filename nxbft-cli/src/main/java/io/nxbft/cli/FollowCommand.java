package io.nxbft.cli;

import io.nxbft.client.ExecutedCommand;
import io.nxbft.client.Follower;
import io.nxbft.client.NxbftClient;
import io.nxbft.server.http.JsonWriter;
import java.time.Duration;
import java.util.Base64;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "follow",
        description = "Print what was executed, one JSON object a line, with commands and results in Base64.")
final class FollowCommand implements Runnable {
    @Mixin
    ClientOptions options = new ClientOptions();

    @Option(names = "--from", paramLabel = "POSITION", description = "Where to start (default: ${DEFAULT-VALUE}).")
    long from = 1;

    @Option(
            names = "--count",
            paramLabel = "N",
            description = "Stop after so many. By default it goes on until Ctrl-C.")
    long count = Long.MAX_VALUE;

    @Override
    public void run() {
        try (NxbftClient client = options.connect()) {
            Follower follower = client.follow(from);
            while (follower.position() - from < count && !System.out.checkError()) {
                follower.next(Duration.ofMillis((long) (1000 * options.timeoutSeconds))).stream()
                        .filter(command -> command.position() - from < count)
                        .forEach(FollowCommand::print);
            }
        }
    }

    private static void print(ExecutedCommand command) {
        System.out.println(JsonWriter.text(JsonWriter.object(
                "position", command.position(),
                "time", command.time(),
                "principal", command.principal(),
                "command", Base64.getEncoder().encodeToString(command.command()),
                "result", Base64.getEncoder().encodeToString(command.result()),
                "failed", command.failed())));
    }
}
