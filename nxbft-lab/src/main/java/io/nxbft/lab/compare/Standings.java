package io.nxbft.lab.compare;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** What the comparison adds up to, beside the figures that NxBFT is held to. A line whose parts were not run is left out. */
final class Standings {
    private record Entry(Contender contender, Discipline discipline) {}

    private final Map<Entry, List<Spell>> results = new HashMap<>();

    void add(Contender contender, Discipline discipline, List<Spell> spells) {
        results.put(new Entry(contender, discipline), spells);
    }

    void print() {
        Table table = new Table("NxBFT", "measured", "target");
        double clients = rate(Contender.NXBFT, Discipline.CLIENTS);
        double bulk = rate(Contender.NXBFT, Discipline.BULK);
        atLeast(table, "many clients, replies a second", clients, 40_000);
        Stream.of(Contender.values())
                .filter(other ->
                        !other.isOurs() && other != Contender.ECHO && !Double.isNaN(rate(other, Discipline.CLIENTS)))
                .max(Comparator.comparingDouble(other -> rate(other, Discipline.CLIENTS)))
                .ifPresent(best -> atLeast(
                        table,
                        "many clients, against the best of the others (" + best.title + ")",
                        clients / rate(best, Discipline.CLIENTS),
                        3));
        row(
                table,
                "many clients, in percent of what TLS and system calls allow",
                100 * clients / rate(Contender.ECHO, Discipline.CLIENTS),
                "");
        row(
                table,
                "many clients' puts, against etcd",
                rate(Contender.KV, Discipline.CLIENTS) / rate(Contender.ETCD, Discipline.CLIENTS),
                "");
        atLeast(table, "over HTTP, replies a second", rate(Contender.NXBFT, Discipline.HTTP), 25_000);
        row(
                table,
                "puts over HTTP, against etcd",
                rate(Contender.KV, Discipline.HTTP) / rate(Contender.ETCD, Discipline.HTTP),
                "");
        atLeast(table, "bulk, against Aeron", bulk / rate(Contender.AERON, Discipline.BULK), 2);
        atLeast(
                table,
                "bulk with the enclave's process, in percent of that without",
                100 * rate(Contender.ENCLAVE, Discipline.BULK) / bulk,
                95);
    }

    private double rate(Contender contender, Discipline discipline) {
        List<Spell> spells = results.get(new Entry(contender, discipline));
        return spells == null
                ? Double.NaN
                : Spread.of(spells, Spell::throughput).median();
    }

    private static void atLeast(Table table, String what, double value, int least) {
        row(
                table,
                what,
                value,
                Table.verdict(
                        String.format(Locale.ROOT, "at least %,d", least), Double.isFinite(value) && value >= least));
    }

    private static void row(Table table, String what, double value, String verdict) {
        if (!Double.isNaN(value)) {
            table.row(what, Spread.round(value), verdict);
        }
    }
}
