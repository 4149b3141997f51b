package io.nxbft.lab.compare;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** What the comparison adds up to, beside the figures that NxBFT is held to. A line whose parts were not run is left out. */
final class TargetSummary {
    private record Entry(Contender contender, LoadKind kind) {}

    private final Map<Entry, List<LoadRun>> results = new HashMap<>();

    void add(Contender contender, LoadKind kind, List<LoadRun> measured) {
        results.put(new Entry(contender, kind), measured);
    }

    void print() {
        MarkdownTable table = new MarkdownTable("NxBFT", "measured", "target");
        double clients = rate(Contender.NXBFT, LoadKind.CLIENTS);
        double bulk = rate(Contender.NXBFT, LoadKind.BULK);
        atLeast(table, "many clients, replies a second", clients, 40_000);
        Stream.of(Contender.values())
                .filter(other ->
                        !other.isOurs() && other != Contender.ECHO && !Double.isNaN(rate(other, LoadKind.CLIENTS)))
                .max(Comparator.comparingDouble(other -> rate(other, LoadKind.CLIENTS)))
                .ifPresent(best -> atLeast(
                        table,
                        "many clients, against the best of the others (" + best.title + ")",
                        clients / rate(best, LoadKind.CLIENTS),
                        3));
        row(
                table,
                "many clients, in percent of what TLS and system calls allow",
                100 * clients / rate(Contender.ECHO, LoadKind.CLIENTS),
                "");
        row(
                table,
                "many clients' puts, against etcd",
                rate(Contender.KV, LoadKind.CLIENTS) / rate(Contender.ETCD, LoadKind.CLIENTS),
                "");
        atLeast(table, "over HTTP, replies a second", rate(Contender.NXBFT, LoadKind.HTTP), 25_000);
        row(
                table,
                "puts over HTTP, against etcd",
                rate(Contender.KV, LoadKind.HTTP) / rate(Contender.ETCD, LoadKind.HTTP),
                "");
        atLeast(table, "bulk, against Aeron", bulk / rate(Contender.AERON, LoadKind.BULK), 2);
        atLeast(
                table,
                "bulk with the enclave's process, in percent of that without",
                100 * rate(Contender.ENCLAVE, LoadKind.BULK) / bulk,
                95);
    }

    private double rate(Contender contender, LoadKind kind) {
        List<LoadRun> measured = results.get(new Entry(contender, kind));
        return measured == null
                ? Double.NaN
                : Spread.of(measured, LoadRun::throughput).median();
    }

    private static void atLeast(MarkdownTable table, String what, double value, int least) {
        row(
                table,
                what,
                value,
                MarkdownTable.verdict(
                        String.format(Locale.ROOT, "at least %,d", least), Double.isFinite(value) && value >= least));
    }

    private static void row(MarkdownTable table, String what, double value, String verdict) {
        if (!Double.isNaN(value)) {
            table.row(what, Spread.round(value), verdict);
        }
    }
}
