package io.nxbft.cli.load;

import io.nxbft.cli.Failure;
import io.nxbft.cli.process.Processes;
import io.nxbft.client.ClientModel;
import io.nxbft.client.NxbftClient;
import io.nxbft.internal.federation.Application;
import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.internal.federation.Limits;
import io.nxbft.internal.kv.KvCommand;
import io.nxbft.net.config.TextFiles;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.server.config.ReplicaConfig;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** NxBFT under load, and the options that only it has. */
public final class NxbftBench {
    private static final int KEY_DIGITS = 10;
    private static final int USUAL_BYTES_IN_FLIGHT = 4 << 20;
    private static final int USUAL_MAX_IN_FLIGHT = 131_072;

    @Option(
            names = "--client",
            paramLabel = "DIR",
            description = "Load this client's federation instead of a temporary one.")
    public @Nullable Path client;

    @Option(
            names = "--client-model",
            paramLabel = "nxb|bft",
            description = "Send to one replica (the default), or to all.")
    public ClientModel model = ClientModel.NXB;

    @Option(
            names = "--keys",
            paramLabel = "N",
            description =
                    "Fill the key-value store with N keys, then overwrite them at random. By default requests are no-ops.")
    public int keys;

    @Option(
            names = "--setting",
            paramLabel = "TOML",
            description = "A line for each temporary replica.toml, such as pacing.min_batch=100.")
    public List<String> settings = new ArrayList<>();

    @Option(names = "--enclave-process", description = "Run each temporary enclave as a process of its own.")
    public boolean enclaveProcess;
    /** Whether none of these options is set. */
    public boolean isPlain() {
        return client == null && model == ClientModel.NXB && keys == 0 && settings.isEmpty() && !enclaveProcess;
    }

    public LoadOptions.Result run(LoadOptions options) throws InterruptedException {
        return run(options, processes -> {});
    }

    /** The same, with a say in how the temporary replicas are started. */
    public LoadOptions.Result run(LoadOptions options, Consumer<Processes> prepare) throws InterruptedException {
        options.check();
        if (client != null) {
            return measure(client, options);
        }
        try (Processes processes = Processes.temporary(options.javaOptions())) {
            LocalFederation federation = processes.federation();
            Application application = new Application(keys > 0 ? "kv" : "noop", "1");
            federation.create(
                    options.replicas,
                    LocalFederation.freeBasePort(options.replicas),
                    application,
                    AttestationPolicy.SOFTWARE,
                    Limits.DEFAULT);
            for (int i = 0; i < options.replicas; i++) {
                Path file = federation.replica(i).resolve(ReplicaConfig.FILE);
                TextFiles.replace(file, String.join("\n", settings) + "\n" + TextFiles.read(file));
                if (enclaveProcess) {
                    federation.configure(i, "[enclave]\nprocess = true");
                }
            }
            prepare.accept(processes);
            processes.startAll();
            LoadOptions.Result result = measure(federation.client(), options);
            processes.running().forEach(processes::awaitActive);
            return result;
        }
    }

    /** Puts whose key the function chooses. Each thread reuses one array, which the client copies. */
    public static Supplier<byte[]> puts(int valueBytes, IntSupplier key) {
        Supplier<byte[]> values = Load.randomPayloads(valueBytes);
        ThreadLocal<byte[]> commands = ThreadLocal.withInitial(
                () -> KvCommand.encode(KvCommand.Op.PUT, KvCommand.ALWAYS, new byte[KEY_DIGITS], new byte[valueBytes]));
        return () -> {
            byte[] command = commands.get();
            for (int i = KEY_DIGITS - 1, rest = key.getAsInt(); i >= 0; i--, rest /= 10) {
                command[KvCommand.KEY_OFFSET + i] = (byte) ('0' + rest % 10);
            }
            System.arraycopy(values.get(), 0, command, KvCommand.KEY_OFFSET + KEY_DIGITS, valueBytes);
            return command;
        };
    }

    /** Sends so many requests, a window at a time, and waits for them all. */
    public static void sendAll(NxbftClient client, Supplier<byte[]> payloads, long count, int window)
            throws InterruptedException {
        Semaphore room = new Semaphore(window);
        AtomicReference<@Nullable Throwable> failed = new AtomicReference<>();
        for (long sent = 0; sent < count && failed.get() == null; sent++) {
            room.acquire();
            client.submit(payloads.get()).whenComplete((result, failure) -> {
                if (failure != null) {
                    failed.set(failure);
                }
                room.release();
            });
        }
        room.acquire(window);
        Throwable failure = failed.get();
        if (failure != null) {
            throw new Failure("a request failed: " + failure.getMessage());
        }
    }

    private LoadOptions.Result measure(Path folder, LoadOptions options) throws InterruptedException {
        int usual =
                Math.max(8, Math.min(USUAL_MAX_IN_FLIGHT, USUAL_BYTES_IN_FLIGHT / Math.max(1, options.payloadBytes)));
        int limit = options.inFlight > 0 ? options.inFlight : usual * (options.rate > 0 ? 2 : 1);
        try (NxbftClient connected = NxbftClient.builder(folder)
                .model(model)
                .maxInFlight(options.sweep.stream().reduce(limit, Math::max), Long.MAX_VALUE)
                .connect()) {
            connected.execute(new byte[0]);
            Supplier<byte[]> payloads = Load.randomPayloads(options.payloadBytes);
            if (keys > 0) {
                System.err.printf("filling %,d keys%n", keys);
                sendAll(
                        connected,
                        puts(options.payloadBytes, new AtomicInteger()::getAndIncrement),
                        keys,
                        Math.min(limit, usual));
                payloads = puts(
                        options.payloadBytes, () -> ThreadLocalRandom.current().nextInt(keys));
            }
            return options.measure(
                    (payload, completion) -> connected.submit(payload).whenComplete(completion), payloads, usual);
        }
    }
}
