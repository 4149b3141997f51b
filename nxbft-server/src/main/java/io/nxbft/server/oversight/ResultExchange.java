package io.nxbft.server.oversight;

import io.nxbft.core.host.Finding;
import io.nxbft.core.message.ResultReport;
import io.nxbft.core.oversight.ResultComparison;
import io.nxbft.core.oversight.ResultTrail;
import io.nxbft.internal.federation.Charter;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Swaps reports of results with the peers. It keeps only each peer's latest, so none can cost it more than another. */
final class ResultExchange {
    // Reports that a full link has dropped are made up for, even at rest.
    private static final long REPEAT_NANOS = TimeUnit.SECONDS.toNanos(5);

    private final Map<String, ResultReport> reports = new ConcurrentHashMap<>();
    private @Nullable ResultComparison comparison;
    private volatile ResultReport latest = new ResultReport(0, 0, List.of());
    private long sentAtNanos = System.nanoTime();
    private volatile List<ResultComparison.Difference> differences = List.of();
    private boolean outvoted;

    void received(String peer, ResultReport report) {
        reports.put(peer, report);
    }

    /** Compares, and returns whether {@link #latest} is worth sending. */
    boolean advance(@Nullable ResultTrail trail, Charter charter, long orders) {
        reports.keySet().retainAll(charter.names());
        ResultReport report = new ResultReport(0, orders, List.of());
        if (trail == null) {
            comparison = null;
        } else {
            comparison = comparison != null && comparison.isFor(trail) ? comparison : new ResultComparison(trail);
            comparison.compare(Map.copyOf(reports));
            report = comparison.report(orders);
        }
        differences = comparison == null ? List.of() : comparison.differences();
        outvoted = comparison != null && comparison.isOutvoted(charter.quorum());
        boolean due = !report.equals(latest) || System.nanoTime() - sentAtNanos > REPEAT_NANOS;
        latest = report;
        sentAtNanos = due ? System.nanoTime() : sentAtNanos;
        return due;
    }

    ResultReport latest() {
        return latest;
    }

    List<ResultComparison.Difference> differences() {
        return differences;
    }

    @Nullable
    Finding finding() {
        return differences.isEmpty() ? null : ApplicationFindings.resultsDiffer(differences, outvoted);
    }

    /** The peers that say they hold other orders than these. */
    List<String> lacking(long orders) {
        return reports.entrySet().stream()
                .filter(said -> said.getValue().orders() != orders)
                .map(Map.Entry::getKey)
                .toList();
    }
}
