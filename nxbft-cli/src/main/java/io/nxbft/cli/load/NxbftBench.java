package io.nxbft.cli.load;

import io.nxbft.api.ConfigurationException;
import io.nxbft.cli.Failure;
import io.nxbft.cli.process.Processes;
import io.nxbft.client.ClientModel;
import io.nxbft.client.NxbftClient;
import io.nxbft.internal.federation.Application;
import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Limits;
import io.nxbft.internal.federation.Member;
import io.nxbft.internal.federation.Rules;
import io.nxbft.internal.kv.KvCommand;
import io.nxbft.kv.KeyValueService;
import io.nxbft.net.config.TextFiles;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.server.config.ReplicaConfig;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** NxBFT under load, and the options that only it has. */
public final class NxbftBench {
    static final int KEY_DIGITS = 10;

    /** Makes the folder of a temporary federation's operator, and so says where its replica listens. */
    @FunctionalInterface
    public interface Operators {
        Member add(LocalFederation files, int index, int port);
    }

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

    @Option(
            names = "--ordering",
            paramLabel = "pilot|waves",
            description = "The temporary federation's rule: pilot (the default), or the paper's waves.")
    public Rules.Ordering ordering = Rules.DEFAULT.ordering();

    @Option(
            names = "--principals",
            paramLabel = "trusted|proven",
            description = "Whether the temporary federation runs only proven requests (default: trusted).")
    public Rules.PrincipalPolicy principals = Rules.DEFAULT.principals();

    /** Whether none of these options is set. */
    public boolean isPlain() {
        return client == null
                && model == ClientModel.NXB
                && keys == 0
                && settings.isEmpty()
                && !enclaveProcess
                && rules().equals(Rules.DEFAULT);
    }

    public LoadOptions.Result run(LoadOptions options) throws InterruptedException {
        options.check();
        if (keys < 0) {
            throw new ConfigurationException("--keys cannot be negative; leave it out to send no-ops");
        }
        int usual = Demand.bulk(options.payloadBytes);
        if (client != null) {
            if (!rules().equals(Rules.DEFAULT)) {
                throw new ConfigurationException(
                        "--client takes a running federation as it is; leave --ordering and --principals out");
            }
            // Release 1.0.0 took these together, so they are not refused.
            if (enclaveProcess || !settings.isEmpty()) {
                System.err.println("--enclave-process and --setting have no effect with --client;"
                        + " change each replica.toml instead");
            }
            Path folder = client;
            return options.measure(new FederationClients(number -> folder, model, keys, null), usual);
        }
        try (Processes processes = found(options, LocalFederation::addOperator)) {
            processes.startAll();
            LoadOptions.Result result = options.measure(FederationClients.of(processes, model, keys, null), usual);
            processes.running().forEach(processes::awaitActive);
            return result;
        }
    }

    /** Writes a temporary federation by these options. None of its replicas is started. */
    public Processes found(LoadOptions options, Operators operators) {
        if (options.replicas < Charter.MIN_MEMBERS || options.replicas > Charter.MAX_MEMBERS) {
            throw new ConfigurationException("a federation has 3 to 64 members, not " + options.replicas);
        }
        Processes processes = Processes.temporary(options.javaOptions());
        processes.write(() -> write(processes.federation(), options, operators));
        return processes;
    }

    private void write(LocalFederation files, LoadOptions options, Operators operators) {
        int basePort = LocalFederation.freeBasePort(options.replicas);
        files.found(
                IntStream.range(0, options.replicas)
                        .mapToObj(i -> operators.add(files, i, basePort + LocalFederation.PORTS_PER_REPLICA * i))
                        .toList(),
                keys > 0 ? new Application("kv", KeyValueService.NEWEST_VERSION) : new Application("noop", "1"),
                AttestationPolicy.SOFTWARE,
                Limits.DEFAULT,
                rules());
        for (int i = 0; i < options.replicas; i++) {
            Path file = files.replica(i).resolve(ReplicaConfig.FILE);
            TextFiles.replace(file, String.join("\n", settings) + "\n" + TextFiles.read(file));
            if (enclaveProcess) {
                files.configure(i, "[enclave]\nprocess = true");
            }
        }
    }

    private Rules rules() {
        return Rules.DEFAULT.with(ordering).with(principals);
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
}
