package io.nxbft.sim.health;

import io.nxbft.client.internal.session.Engine;
import io.nxbft.client.internal.session.Options;
import io.nxbft.client.internal.session.RequestKind;
import io.nxbft.internal.federation.Decree;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.server.config.OperatorFolder;
import io.nxbft.server.config.ReplicaConfig;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Ready implies answered, and unready names a cause. This holds a real replica to that through its ports, in this process or
 * another. Its request is ordered and passes the executor, but does not reach the application or move the position.
 */
public final class HealthInvariant {
    /** The verdict on a member that said it was ready, and answered. */
    public static final String ANSWERS = "answers";

    /** The verdict on a member whose monitoring port is closed. */
    public static final String DOWN = "down";

    // How long a member may take to notice a fault, with room for a busy machine.
    private static final Duration GRACE = Duration.ofSeconds(45);

    private record Page(int status, String text) {}

    private final Path folder;
    private final ReplicaConfig config;

    private HealthInvariant(Path folder) {
        this.folder = folder;
        this.config = ReplicaConfig.read(folder);
    }

    /** Checks {@code replica-0} onwards in a local federation's folder, and returns their verdicts. None may be paused. */
    public static List<String> checkAll(Path federation) {
        return Stream.iterate(0, index -> index + 1)
                .map(new LocalFederation(federation)::replica)
                .takeWhile(Files::isDirectory)
                .map(HealthInvariant::check)
                .toList();
    }

    /**
     * Checks the replica of an operator's folder.
     *
     * @return {@link #ANSWERS}, {@link #DOWN}, or the cause that it names, such as {@code disk}
     * @throws AssertionError if it stays ready and does not answer, or is not ready and does not say why
     */
    public static String check(Path operator) {
        try {
            return new HealthInvariant(operator).verdict();
        } catch (ConnectException e) {
            return DOWN;
        } catch (IOException e) {
            throw new AssertionError("the monitoring port of " + operator + " does not answer", e);
        }
    }

    private String verdict() throws IOException {
        long untilNanos = System.nanoTime() + GRACE.toNanos();
        double before = metric("nxbft_commands_answered_total");
        try (Engine client =
                new Engine(new OperatorFolder(folder).credentials(), Options.DEFAULT.preferring(config.name()))) {
            CompletableFuture<?> request = CompletableFuture.completedFuture(null);
            while (System.nanoTime() - untilNanos < 0) {
                if (get("/readyz").status != 200) {
                    String cause = namedCause();
                    if (cause != null) {
                        return cause;
                    }
                } else if (request.isDone() && metric("nxbft_commands_answered_total") > before) {
                    return ANSWERS;
                } else if (request.isDone()) {
                    request = client.submit(new Decree.ListOpen().toBytes(), RequestKind.DECREE, null);
                }
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(20));
            }
        }
        throw new AssertionError(config.name() + " neither answers nor names a cause: " + get("/status").text);
    }

    // The status and the metrics are read at different moments, so a mismatch only means to look again.
    private @Nullable String namedCause() throws IOException {
        String status = get("/status").text;
        String cause = field(status, "cause");
        boolean named = !field(status, "state").equals("active")
                && Stream.of("cause", "detail", "advice")
                        .noneMatch(name -> field(status, name).isEmpty());
        return named && metric("nxbft_unready{cause=\"" + cause + "\"}") > 0 && metric("nxbft_ready") == 0
                ? cause
                : null;
    }

    private static String field(String json, String name) {
        Matcher found = Pattern.compile("\"" + name + "\":\"([^\"]*)").matcher(json);
        return found.find() ? found.group(1) : "";
    }

    private double metric(String series) throws IOException {
        return get("/metrics")
                .text
                .lines()
                .filter(line -> line.startsWith(series + " "))
                .mapToDouble(line -> Double.parseDouble(line.substring(series.length())))
                .sum();
    }

    private Page get(String path) throws IOException {
        HttpURLConnection connection = (HttpURLConnection)
                URI.create("http://" + config.listen().monitor() + path).toURL().openConnection(Proxy.NO_PROXY);
        connection.setReadTimeout((int) GRACE.toMillis());
        int status = connection.getResponseCode();
        try (InputStream in = status < 400 ? connection.getInputStream() : connection.getErrorStream()) {
            return new Page(status, new String(in.readAllBytes(), StandardCharsets.UTF_8));
        }
    }
}
