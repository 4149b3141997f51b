package io.nxbft.cli.load;

import io.nxbft.api.ConfigurationException;
import io.nxbft.server.http.JsonWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that every system is measured by, and the measuring itself. */
public final class LoadOptions {
    private static final int SWEEP_WARMUP_SECONDS = 2;
    private static final int USUAL_HTTP_CLIENTS = 256;
    private static final int MAX_CLIENTS = 20_000;
    private static final int LEAST_BYTES_BESIDE_PAYLOAD = 64;
    // Without a unit the JVM counts bytes, and needs millions.
    private static final Pattern HEAP_SIZE = Pattern.compile("(?i)0*[1-9](\\d*[kmgt]|\\d{6,})");

    /**
     * A finished measurement, with each of its seconds.
     *
     * @param loadCores how many cores this process used meanwhile, which the system under load may have lacked
     */
    public record Result(
            Meter.Reading total,
            List<Meter.Reading> seconds,
            Demand demand,
            double loadCores,
            String lastFailure,
            Map<Integer, Meter.Reading> sweep) {}

    @Option(
            names = "--replicas",
            paramLabel = "N",
            description = "The size of a temporary federation (default: ${DEFAULT-VALUE}).")
    public int replicas = 3;

    @Option(
            names = "--payload",
            paramLabel = "BYTES",
            description = "Random bytes in each request (default: ${DEFAULT-VALUE}).")
    public int payloadBytes = 256;

    @Option(
            names = "--rate",
            paramLabel = "OPS",
            description = "An open loop at this rate, with latency counted from the intended send time.")
    public double rate;

    @Option(
            names = "--in-flight",
            paramLabel = "K",
            description = "Requests in flight; with --rate, the most. By default what suits the system.")
    public int inFlight;

    @Option(
            names = "--clients",
            paramLabel = "K",
            description =
                    "So many clients, each with its own connections and, unless --in-flight says more, one request in flight.")
    public @Nullable Integer clients;

    @Option(names = "--http", description = "Use the HTTP API with keep-alive, by default from 256 clients.")
    public boolean http;

    @Option(names = "--through", paramLabel = "MEMBER", description = "Send through this member, such as replica-0.")
    public @Nullable String through;

    @Option(
            names = "--sweep",
            split = ",",
            paramLabel = "K",
            description = "Afterwards, measure again with each of these numbers in flight.")
    public List<Integer> sweep = new ArrayList<>();

    @Option(names = "--warmup", paramLabel = "S", description = "Seconds before measuring (default: ${DEFAULT-VALUE}).")
    public int warmupSeconds = 20;

    @Option(names = "--duration", paramLabel = "S", description = "Seconds to measure (default: ${DEFAULT-VALUE}).")
    public int durationSeconds = 15;

    @Option(
            names = "--heap",
            paramLabel = "SIZE",
            description = "The heap of each temporary replica (default: ${DEFAULT-VALUE}).")
    public String heap = "512m";

    @Option(
            names = "--java-option",
            paramLabel = "OPTION",
            description = "One more option for each temporary replica's JVM.")
    public List<String> moreJavaOptions = new ArrayList<>();

    @Option(names = "--json", paramLabel = "FILE", description = "Also write the result to this file.")
    public @Nullable Path json;

    public List<String> javaOptions() {
        return Stream.concat(Stream.of("-Xms" + heap, "-Xmx" + heap), moreJavaOptions.stream())
                .toList();
    }

    public void check() {
        if (payloadBytes < 0 || payloadBytes > 1 << 20) {
            throw new ConfigurationException("--payload must be from 0 to 1048576");
        }
        if (!(rate >= 0) || inFlight < 0 || warmupSeconds < 0 || durationSeconds < 1) {
            throw new ConfigurationException(
                    "--rate, --in-flight and --warmup cannot be negative, and --duration is at least 1");
        }
        if (clients != null && (clients < 1 || clients > MAX_CLIENTS)) {
            throw new ConfigurationException("--clients must be from 1 to " + MAX_CLIENTS);
        }
        if (clients != null && inFlight > 0 && inFlight < clients) {
            throw new ConfigurationException(
                    "each client needs a request; raise --in-flight to " + clients + ", or leave it out");
        }
        if (sweep.stream().anyMatch(requests -> requests < 1)) {
            throw new ConfigurationException("--sweep takes numbers from 1 on");
        }
        if (Double.isInfinite(rate)) {
            throw new ConfigurationException("--rate must be finite; leave it out to send as fast as replies come");
        }
        long fitting = Runtime.getRuntime().maxMemory() / (payloadBytes + LEAST_BYTES_BESIDE_PAYLOAD);
        // With a rate, --in-flight is only a ceiling.
        if (sweep.stream().reduce(rate > 0 ? 0 : inFlight, Math::max) > fitting) {
            throw new ConfigurationException("so many requests in flight do not fit this process's memory;"
                    + " lower --in-flight, --sweep or --payload, or raise -Xmx in JAVA_OPTS");
        }
        if (!HEAP_SIZE.matcher(heap).matches()) {
            throw new ConfigurationException("--heap takes a size such as 512m or 2g, not '" + heap + "'");
        }
        if (json != null) {
            ResultFile.check(json);
        }
    }

    /** Warms up and measures, with a line of progress every few seconds. */
    public Result measure(LoadTarget target, int usualInFlight) throws InterruptedException {
        Demand demand = demand(usualInFlight);
        try (ClientPool pool =
                target.connect(demand.withInFlight(sweep.stream().reduce(demand.inFlight(), Math::max)))) {
            Map<Integer, Meter.Reading> swept = new LinkedHashMap<>();
            Result result;
            try (Load load = pool.load(demand)) {
                watch(load, warmupSeconds, "warm-up");
                ProcessorUse own = new ProcessorUse(List.of(ProcessHandle.current()));
                List<Meter.Reading> seconds = watch(load, durationSeconds, "measuring");
                result = new Result(
                        sum(seconds), seconds, demand, own.cores(), load.meter().lastFailure(), swept);
            }
            for (int step : sweep) {
                // What is still in flight has a second to end.
                Thread.sleep(1000);
                try (Load load = pool.load(demand.at(0).withInFlight(step))) {
                    watch(load, SWEEP_WARMUP_SECONDS, "warm-up");
                    swept.put(step, sum(watch(load, durationSeconds, "measuring")));
                }
            }
            return result;
        }
    }

    private Demand demand(int usualInFlight) {
        // An HTTP connection carries one request at a time.
        int usualClients = !http ? 1 : inFlight > 0 ? Math.min(inFlight, MAX_CLIENTS) : USUAL_HTTP_CLIENTS;
        int count = clients == null ? usualClients : clients;
        int usual = rate > 0 ? Math.max(count, 2 * usualInFlight) : clients != null || http ? count : usualInFlight;
        return new Demand(payloadBytes, count, inFlight > 0 ? inFlight : usual, rate, http, through);
    }

    private static List<Meter.Reading> watch(Load load, int count, String phase) throws InterruptedException {
        List<Meter.Reading> seconds = new ArrayList<>();
        for (int second = 1; second <= count; second++) {
            Thread.sleep(1000);
            Meter.Reading reading = load.meter().take();
            seconds.add(reading);
            if (second % 5 == 0) {
                System.err.printf("%4d s %-9s %s%n", second, phase, reading.summary());
            }
        }
        return seconds;
    }

    private static Meter.Reading sum(List<Meter.Reading> seconds) {
        return seconds.stream().reduce(Meter.Reading::plus).orElseThrow();
    }

    /** Prints the result, writes it if that was asked for, and returns the exit status. */
    public int report(String system, Result result) {
        Meter.Reading total = result.total;
        System.out.printf("%s, %d B, %s: %s%n", system, payloadBytes, result.demand, total.summary());
        result.sweep.forEach(
                (requests, reading) -> System.out.printf("  %d in flight: %s%n", requests, reading.summary()));
        System.err.printf(Locale.ROOT, "The load itself used %.2f cores.%n", result.loadCores);
        if (total.errors() > 0) {
            System.out.println("The last failure: " + result.lastFailure);
        }
        if (json != null) {
            ResultFile.write(
                    json,
                    JsonWriter.text(JsonWriter.object(
                                    "system",
                                    system,
                                    "throughput",
                                    total.throughput(),
                                    "p50Ms",
                                    total.millisAt(50),
                                    "p99Ms",
                                    total.millisAt(99),
                                    "errors",
                                    total.errors(),
                                    "refused",
                                    total.refused(),
                                    "longestGapMs",
                                    total.longestGapNanos() / 1e6,
                                    "payloadBytes",
                                    payloadBytes,
                                    "inFlight",
                                    result.demand.inFlight(),
                                    "clients",
                                    result.demand.clients(),
                                    "http",
                                    http,
                                    "loadCores",
                                    result.loadCores,
                                    "rate",
                                    rate,
                                    "sweep",
                                    result.sweep.entrySet().stream()
                                            .map(step -> JsonWriter.object(
                                                    "inFlight",
                                                    step.getKey(),
                                                    "throughput",
                                                    step.getValue().throughput(),
                                                    "p50Ms",
                                                    step.getValue().millisAt(50),
                                                    "p99Ms",
                                                    step.getValue().millisAt(99)))
                                            .toList(),
                                    "throughputBySecond",
                                    result.seconds.stream()
                                            .map(second -> Math.round(second.throughput()))
                                            .toList()))
                            + "\n");
        }
        return total.latencies().getTotalCount() > 0 ? 0 : 1;
    }
}
