package io.nxbft.cli.process;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.nxbft.cli.Failure;
import io.nxbft.cli.Main;
import io.nxbft.internal.federation.Address;
import io.nxbft.net.config.FederationFile;
import io.nxbft.net.config.TextFiles;
import io.nxbft.net.connection.Transport;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.server.config.ReplicaConfig;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.net.Proxy;
import java.net.URI;
import java.net.URLConnection;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The replicas of a local federation, each in a JVM of its own. None outlives this process. */
public final class Processes implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofMinutes(3);
    // As the launcher has them.
    private static final List<String> COMPILER_OPTIONS = List.of(
            "-XX:MaxInlineLevel=5",
            "-XX:FreqInlineSize=70",
            "-XX:InlineSmallCode=700",
            "-XX:PerMethodTrapLimit=0",
            "-XX:PerBytecodeTrapLimit=0");
    private static final Pattern COLLECTOR = Pattern.compile("\\+Use(Serial|Parallel|G1|Z|Shenandoah|Epsilon)GC");
    private static final ObjectMapper JSON = new ObjectMapper();

    private final LocalFederation federation;
    private final boolean temporary;
    private final List<String> javaOptions;
    private final Map<Integer, Process> processes = new ConcurrentHashMap<>();
    private final Map<Integer, Address> monitors = new ConcurrentHashMap<>();
    private final Thread cleanup = new Thread(this::cleanUp);
    private List<String> program = List.of(Main.class.getName(), "replica", "--end-with-input");
    private IntFunction<List<String>> launcher = replica -> List.of();
    private boolean closed;

    public Processes(Path folder, boolean temporary, List<String> javaOptions) {
        this.federation = new LocalFederation(folder);
        this.temporary = temporary;
        this.javaOptions = javaOptions;
        Runtime.getRuntime().addShutdownHook(cleanup);
    }

    public static Processes temporary(List<String> javaOptions) {
        return new Processes(LocalFederation.temporaryFolder(), true, javaOptions);
    }

    /** The command line of a JVM like this one, up to its main class. */
    public static List<String> java(List<String> options) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "--enable-native-access=ALL-UNNAMED",
                "-XX:+IgnoreUnrecognizedVMOptions",
                "-XX:+UseTransparentHugePages",
                "-Dio.netty.leakDetection.level=disabled",
                "-Dnxbft.native=" + Transport.NATIVE_ALLOWED));
        // The new JVM reads these variables too, and refuses two collectors.
        Stream<String> inherited = Stream.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS")
                .map(System::getenv)
                .filter(Objects::nonNull);
        if (Stream.concat(options.stream(), inherited).noneMatch(COLLECTOR.asPredicate())) {
            command.add("-XX:+UseParallelGC");
        }
        // The class path is the same, so the archive of classes fits.
        ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
                .filter(option -> option.startsWith("-XX:SharedArchiveFile="))
                .forEach(command::add);
        command.addAll(options);
        command.addAll(List.of("-cp", System.getProperty("java.class.path")));
        return command;
    }

    /** Runs another main class and its arguments in place of the stock replica. It gets {@code --dir} last. */
    public synchronized void setProgram(List<String> words) {
        program = words;
    }

    /** Puts a command before each replica's {@code java}. It must replace itself, so that signals reach the replica. */
    public synchronized void setLauncher(IntFunction<List<String>> words) {
        launcher = words;
    }

    public LocalFederation federation() {
        return federation;
    }

    public Path log(int replica) {
        return federation.folder().resolve("replica-" + replica + ".log");
    }

    public List<Integer> running() {
        return processes.keySet().stream().sorted().toList();
    }

    public Process process(int replica) {
        return Objects.requireNonNull(processes.get(replica));
    }

    public void start(int replica) {
        start(replica, List.of());
    }

    public synchronized void start(int replica, List<String> moreOptions) {
        if (closed) {
            throw new Failure("it was interrupted");
        }
        List<String> command = java(Stream.of(COMPILER_OPTIONS, javaOptions, moreOptions)
                .flatMap(List::stream)
                .toList());
        command.addAll(0, launcher.apply(replica));
        command.addAll(program);
        command.addAll(List.of("--dir", federation.replica(replica).toString()));
        try {
            processes.put(
                    replica,
                    new ProcessBuilder(command)
                            .redirectErrorStream(true)
                            .redirectOutput(ProcessBuilder.Redirect.appendTo(
                                    log(replica).toFile()))
                            .start());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Starts the founders that are not running, and waits until all are active. */
    public void startAll() {
        int founders = FederationFile.read(federation.federationFile()).size();
        IntStream.range(0, founders)
                .filter(replica -> !processes.containsKey(replica))
                .forEach(this::start);
        running().forEach(this::awaitActive);
    }

    /** Kills a replica as {@code kill -9} does. */
    public void kill(int replica) {
        Process process = processes.remove(replica);
        if (process != null) {
            process.destroyForcibly().onExit().join();
        }
    }

    public void killAll() {
        processes.values().forEach(Process::destroyForcibly);
        running().forEach(this::kill);
    }

    /** Sends a signal by its name, such as STOP or CONT. */
    public void signal(int replica, String signal) {
        try {
            new ProcessBuilder(
                            "sh",
                            "-c",
                            "kill -s " + signal + " " + process(replica).pid())
                    .start()
                    .onExit()
                    .join();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The replica's status, or a missing node while it does not answer. */
    public JsonNode status(int replica) {
        try {
            return JSON.readTree(get(replica, "/status"));
        } catch (IOException e) {
            return MissingNode.getInstance();
        }
    }

    /** What the replica's monitoring port serves under a path. */
    public String get(int replica, String path) throws IOException {
        Address monitor = monitors.computeIfAbsent(
                replica, i -> ReplicaConfig.read(federation.replica(i)).listen().monitor());
        URLConnection connection =
                URI.create("http://" + monitor + path).toURL().openConnection(Proxy.NO_PROXY);
        connection.setConnectTimeout(1000);
        connection.setReadTimeout(2000);
        try (InputStream in = connection.getInputStream()) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8);
        }
    }

    public void awaitActive(int replica) {
        await(
                "replica-" + replica + " to be active",
                () -> status(replica).path("state").asText().equals("active"));
    }

    /** Waits until the running replicas show one history digest, and returns it. */
    public String awaitAgreement() {
        Set<String> digests = new HashSet<>();
        await("the replicas to agree on their history", () -> {
            digests.clear();
            running()
                    .forEach(replica ->
                            digests.add(status(replica).path("historyDigest").asText()));
            return digests.size() == 1 && !digests.contains("");
        });
        return digests.iterator().next();
    }

    /** Waits for a condition, and fails with the replicas' own words if one of them dies or the time runs out. */
    public void await(String what, BooleanSupplier condition) {
        long untilNanos = System.nanoTime() + PATIENCE.toNanos();
        while (!condition.getAsBoolean()) {
            processes.forEach((replica, process) -> {
                if (!process.isAlive()) {
                    throw new Failure("replica-" + replica + " has ended with status " + process.exitValue() + ": "
                            + lastWords(replica));
                }
            });
            if (System.nanoTime() - untilNanos > 0) {
                throw new Failure("waited in vain for " + what + "; "
                        + running().stream().map(this::lastWords).collect(Collectors.joining("; ")));
            }
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(25));
        }
    }

    @Override
    public void close() {
        cleanUp();
        try {
            Runtime.getRuntime().removeShutdownHook(cleanup);
        } catch (IllegalStateException e) {
            // The JVM is already on its way out, and the hook finds nothing left to do.
        }
    }

    private String lastWords(int replica) {
        return TextFiles.read(log(replica))
                .lines()
                .filter(line -> !line.startsWith("\t"))
                .reduce("", (earlier, later) -> later);
    }

    private synchronized void cleanUp() {
        closed = true;
        killAll();
        if (temporary) {
            LocalFederation.delete(federation.folder());
        }
    }

    /** Runs work that writes to the folder. Ctrl-C waits for it, as it would otherwise leave a part of the folder behind. */
    public synchronized void write(Runnable work) {
        if (closed) {
            throw new Failure("it was interrupted");
        }
        work.run();
    }
}
