package io.nxbft.cli;

import io.nxbft.net.config.Failures;
import io.nxbft.server.Replica;
import io.nxbft.server.ReplicaFailedException;
import io.nxbft.server.health.LogQueue;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "replica", description = "Run one replica in the foreground. It sets up, or recovers, by itself.")
final class ReplicaCommand implements Callable<Integer> {
    @Option(
            names = "--dir",
            required = true,
            paramLabel = "D",
            description = "The operator's folder, with replica.toml.")
    Path folder = Path.of("");

    @Option(names = "--end-with-input", hidden = true, description = "Exit when standard input closes.")
    boolean endWithInput;

    @Override
    public Integer call() throws InterruptedException {
        if (endWithInput) {
            watchInput();
        }
        Replica replica = Replica.start(folder);
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            if (!replica.stopped().isDone()) {
                LoggerFactory.getLogger(ReplicaCommand.class).info("stopping, as a signal has asked");
            }
            replica.close();
            LogQueue.finish();
            // A drain that SIGTERM asked for is a clean exit, not the status 143 of a killed process.
            Runtime.getRuntime().halt(replica.stopped().isCompletedExceptionally() ? 1 : 0);
        }));
        try {
            replica.stopped().join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof ReplicaFailedException failure && !failure.isRestartable()) {
                // A supervisor would only start it into the same failure, so it stays, and its status tells why.
                new CountDownLatch(1).await();
            }
            return 1;
        }
        return 0;
    }

    // However the parent dies, its end of the pipe closes.
    private static void watchInput() {
        Thread watcher = new Thread(() -> {
            try {
                System.in.transferTo(OutputStream.nullOutputStream());
            } catch (IOException e) {
                System.err.println("standard input failed: " + Failures.describe(e));
            }
            Runtime.getRuntime().halt(1);
        });
        watcher.setDaemon(true);
        watcher.start();
    }
}
