package io.nxbft.cli.load;

import io.nxbft.api.ConfigurationException;
import io.nxbft.net.config.TextFiles;
import io.nxbft.server.http.JsonWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that every system is measured by, and the measuring itself. */
public final class LoadOptions {
    private static final int SWEEP_WARMUP_SECONDS = 2;

    /** A finished measurement, with each of its seconds. */
    public record Result(
            Meter.Reading total,
            List<Meter.Reading> seconds,
            int inFlight,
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
        if (sweep.stream().anyMatch(requests -> requests < 1)) {
            throw new ConfigurationException("--sweep takes numbers from 1 on");
        }
        if (json != null && !Files.isDirectory(json.toAbsolutePath().resolveSibling("."))) {
            throw new ConfigurationException("the folder for " + json + " does not exist; make it first");
        }
    }

    /** Warms up and measures, with a line of progress every few seconds. */
    public Result measure(Driver driver, Supplier<byte[]> payloads, int usualInFlight) throws InterruptedException {
        int requests = inFlight > 0 ? inFlight : usualInFlight;
        List<Meter.Reading> seconds;
        String lastFailure;
        try (Load load = new Load(driver, payloads)) {
            if (rate > 0) {
                load.sendAt(rate);
            } else {
                load.keepInFlight(requests);
            }
            seconds = watch(load, warmupSeconds);
            lastFailure = load.meter().lastFailure();
        }
        Map<Integer, Meter.Reading> swept = new LinkedHashMap<>();
        for (int step : sweep) {
            // What is still in flight has a second to end.
            Thread.sleep(1000);
            try (Load load = new Load(driver, payloads)) {
                load.keepInFlight(step);
                swept.put(step, sum(watch(load, SWEEP_WARMUP_SECONDS)));
            }
        }
        return new Result(sum(seconds), seconds, requests, lastFailure, swept);
    }

    private List<Meter.Reading> watch(Load load, int warmup) throws InterruptedException {
        List<Meter.Reading> seconds = new ArrayList<>();
        for (int second = 1; second <= warmup + durationSeconds; second++) {
            Thread.sleep(1000);
            Meter.Reading reading = load.meter().take();
            if (second > warmup) {
                seconds.add(reading);
            }
            if (second % 5 == 0) {
                System.err.printf(
                        "%4d s %-9s %s%n", second, second > warmup ? "measuring" : "warm-up", reading.summary());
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
        System.out.printf(
                "%s, %d B, %s: %s%n",
                system,
                payloadBytes,
                rate > 0 ? String.format(Locale.ROOT, "%,.0f offered/s", rate) : result.inFlight + " in flight",
                total.summary());
        result.sweep.forEach(
                (requests, reading) -> System.out.printf("  %d in flight: %s%n", requests, reading.summary()));
        if (total.errors() > 0) {
            System.out.println("The last failure: " + result.lastFailure);
        }
        if (json != null) {
            TextFiles.replace(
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
                                    result.inFlight,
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
