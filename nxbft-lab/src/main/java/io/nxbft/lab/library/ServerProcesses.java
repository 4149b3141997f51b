package io.nxbft.lab.library;

import io.nxbft.cli.Failure;
import io.nxbft.cli.load.LoadOptions;
import io.nxbft.cli.process.Processes;
import io.nxbft.internal.federation.Address;
import io.nxbft.lab.tools.Pause;
import io.nxbft.net.config.TextFiles;
import io.nxbft.server.config.LocalFederation;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Another system's servers, and their temporary folder. */
final class ServerProcesses implements AutoCloseable {
    private static final long PATIENCE_NANOS = TimeUnit.MINUTES.toNanos(2);

    private final Path folder = LocalFederation.temporaryFolder();
    private final List<Process> processes = new ArrayList<>();
    private final List<Path> leftovers = new ArrayList<>(List.of(folder));
    private final int basePort;

    ServerProcesses(int servers) {
        basePort = LocalFederation.freeBasePort(servers);
        Runtime.getRuntime().addShutdownHook(new Thread(this::close));
    }

    /** Starts JVMs like NxBFT's. The arguments of each are its number, their count, the base port and the folder. */
    void startJava(Class<?> main, int count, LoadOptions load, List<String> javaOptions) {
        for (int i = 0; i < count; i++) {
            List<String> command = Processes.java(Stream.concat(javaOptions.stream(), load.javaOptions().stream())
                    .toList());
            command.addAll(List.of(main.getName(), "" + i, "" + count, "" + basePort, folder.toString()));
            start(command);
        }
    }

    synchronized void start(List<String> command) {
        try {
            processes.add(new ProcessBuilder(command)
                    .redirectErrorStream(true)
                    .redirectOutput(log(processes.size()).toFile())
                    .start());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Waits until some server passes a test, which may fail while it is starting, and returns its number. */
    int find(String what, IntPredicate test) {
        long untilNanos = System.nanoTime() + PATIENCE_NANOS;
        for (int server = 0; System.nanoTime() - untilNanos < 0; server = (server + 1) % processes.size()) {
            if (!processes.get(server).isAlive()) {
                throw new Failure("server " + server + " has ended: "
                        + TextFiles.read(log(server))
                                .lines()
                                .filter(line -> !line.startsWith("\t"))
                                .reduce("", (earlier, later) -> later));
            }
            try {
                if (test.test(server)) {
                    return server;
                }
            } catch (Failure | UncheckedIOException e) {
                // It does not listen yet.
            }
            Pause.seconds(0.1);
        }
        throw new Failure("waited in vain for " + what);
    }

    private Path log(int server) {
        return folder.resolve("server-" + server + ".log");
    }

    /** Keeps a replica's process alive for exactly as long as its parent. */
    static void serveUntilInputEnds() throws IOException {
        System.in.transferTo(OutputStream.nullOutputStream());
        Runtime.getRuntime().halt(0);
    }

    static Address address(int basePort, int replica, int offset) {
        return new Address("127.0.0.1", basePort + LocalFederation.PORTS_PER_REPLICA * replica + offset);
    }

    int basePort() {
        return basePort;
    }

    Path folder() {
        return folder;
    }

    synchronized void alsoDelete(Path other) {
        leftovers.add(other);
    }

    @Override
    public synchronized void close() {
        processes.forEach(process -> process.destroyForcibly().onExit().join());
        leftovers.forEach(LocalFederation::delete);
    }

    /** Runs work that writes to the folder. Ctrl-C waits for it, as it would otherwise leave a part of the folder behind. */
    synchronized <T> T write(Supplier<T> work) {
        if (!Files.exists(folder)) {
            throw new Failure("it was interrupted");
        }
        return work.get();
    }
}
