package io.nxbft.lab.paper;

import io.nxbft.client.ClientModel;
import io.nxbft.lab.cost.Costs;
import io.nxbft.lab.trial.ProtocolChoice;
import io.nxbft.lab.trial.Scenario;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** All results as one page that needs nothing else. */
record HtmlReport(StudyPlan plan, Preset preset, Costs costs, Results results) {
    private static final String HEAD = """
            <!doctype html><html lang="en"><meta charset="utf-8"><title>NxBFT, MinBFT and Chained-Damysus</title>
            <style>
            body { font: 15px/1.5 sans-serif; max-width: 1180px; margin: 2em auto; padding: 0 1em; color: #222 }
            p { max-width: 52em } table { border-collapse: collapse; margin: 1em 0; font-size: 13px }
            th, td { padding: 3px 10px; border-bottom: 1px solid #ddd; text-align: right } th:first-child, td:first-child { text-align: left }
            </style>
            <h1>NxBFT, MinBFT and Chained-Damysus</h1>
            <p>The studies of "Not eXactly Byzantine" (arXiv 2501.11051). <b>Only rows marked real are measurements</b>: three processes and one
            batching client on one machine, with TLS, a synced log and software enclaves. <b>All else is simulated</b>: the same cores in
            virtual time with this machine's costs, two cores and 10 Gbit/s for each member, and clients with one request each, as in the paper.</p>
            <p>A peak lies between the highest rate that was sustained and the next on the grid, which was not. After ± stands the 95%
            confidence interval: over the repetitions, and for latencies also over the fifths of each trial.</p>
            """;

    String html() {
        return HEAD + "<p>Preset " + preset.name().toLowerCase(Locale.ROOT) + ", repetitions: " + preset.repetitions
                + ".</p>\n" + clients() + network() + crashes() + recovery() + messages() + error() + "</html>\n";
    }

    private String clients() {
        StringBuilder html = new StringBuilder(
                "<h2>Peak throughput by client model</h2><p>Thousands of requests a second, without payload.</p>");
        html.append(table(Study.CLIENTS, cell -> cell.scenario().model() + " client", this::peak));
        for (int members : plan.sizes()) {
            Chart plot = new Chart(
                    "Latency against load, n = " + members + " (simulated)",
                    "requests a second",
                    "mean latency, ms",
                    true);
            simulated(Study.CLIENTS)
                    .filter(cell -> cell.scenario().members() == members)
                    .forEach(cell -> plot.line(
                            cell.scenario().subject() + ", " + cell.scenario().model(),
                            colour(cell),
                            cell.scenario().model() == ClientModel.BFT,
                            results.curve(cell, StudyMeasurements.LATENCY)));
            html.append(plot.svg());
        }
        return html.toString();
    }

    private String network() {
        StringBuilder html =
                new StringBuilder("<h2>256 B by round trip</h2><p>Thousands of requests a second at the peak.</p>");
        Function<Cell, String> column = cell -> cell.scenario().rttMillis() + " ms";
        html.append(table(Study.NETWORK, column, this::peak))
                .append("<p>Milliseconds between decisions at that rate.</p>");
        html.append(table(
                Study.NETWORK,
                column,
                cell -> results.get(cell, StudyMeasurements.DECISION).toString()));
        for (int rtt : StudyPlan.ROUND_TRIPS) {
            Chart plot = new Chart(
                    "Peak at a round trip of " + rtt + " ms (simulated)", "members", "requests a second", false);
            for (ProtocolChoice subject : plan.subjects()) {
                Map<Double, Estimate> points = new TreeMap<>();
                simulated(Study.NETWORK)
                        .filter(cell -> cell.scenario().subject().equals(subject)
                                && cell.scenario().rttMillis() == rtt)
                        .forEach(cell -> points.put(
                                (double) cell.scenario().members(), results.get(cell, StudyMeasurements.PEAK)));
                plot.line(subject.toString(), plan.subjects().indexOf(subject), false, points);
            }
            html.append(plot.svg());
        }
        return html.toString();
    }

    private String crashes() {
        Chart plot = new Chart("Latency while members crash, n = 10 (simulated)", "seconds", "mean latency, ms", false);
        simulated(Study.CRASHES)
                .forEach(cell -> plot.line(
                        cell.scenario().subject().toString(),
                        colour(cell),
                        false,
                        results.curve(cell, StudyMeasurements.LATENCY)));
        String times = Stream.of(1, 4, 7)
                .map(thirds -> Estimate.round(thirds * preset.crashSeconds / 3))
                .collect(Collectors.joining(", "));
        return "<h2>Crashes</h2><p>50,000 requests a second. Members 0, 3 and 9 crash after " + times + " s.</p>"
                + plot.svg();
    }

    private String recovery() {
        List<List<String>> rows = plan.cells(Study.RECOVERY).stream()
                .map(cell -> Stream.concat(
                                Stream.of("n = " + cell.scenario().members() + ", " + cell.source()),
                                results.curve(cell, StudyMeasurements.RECOVERY).values().stream()
                                        .map(Estimate::toString))
                        .toList())
                .toList();
        return "<h2>Recovery</h2><p>Seconds until a killed NxBFT member is active again. Only the real row includes the start of a JVM.</p>"
                + table(
                        Stream.concat(
                                        Stream.of("requests handled"),
                                        StudyMeasurements.HANDLED.stream().map(String::valueOf))
                                .toList(),
                        rows);
    }

    private String messages() {
        List<List<String>> rows = plan.cells(Study.NETWORK).stream()
                .filter(cell -> cell.scenario().rttMillis() == 0 && cell.source() != Cell.Source.SIMULATED_SHARED)
                .map(cell -> List.of(
                        name(cell),
                        results.get(cell, StudyMeasurements.PER_DECISION).toString(),
                        results.get(cell, StudyMeasurements.PER_ROUND).toString(),
                        "" + cell.scenario().members() * (cell.scenario().members() - 1)))
                .toList();
        return "<h2>Messages</h2><p>Between replicas, of all kinds, at the peak with 256 B.</p>"
                + table(List.of("", "for a decision", "for a round", "n(n − 1)"), rows);
    }

    private String error() {
        List<List<String>> rows = new ArrayList<>();
        Stream.of(Study.CLIENTS, Study.NETWORK)
                .flatMap(study -> plan.cells(study).stream())
                .filter(cell -> cell.source() == Cell.Source.REAL)
                .forEach(cell -> {
                    double real = results.get(cell, StudyMeasurements.PEAK).mean();
                    double model = results.get(cell.from(Cell.Source.SIMULATED_SHARED), StudyMeasurements.PEAK)
                            .mean();
                    Scenario scenario = cell.scenario();
                    rows.add(List.of(
                            scenario.subject() + ", " + scenario.payloadBytes() + " B, " + scenario.rttMillis()
                                    + " ms, " + scenario.model(),
                            Estimate.round(real / 1000),
                            Estimate.round(model / 1000),
                            Estimate.round(100 * (model / real - 1))));
                });
        return "<h2>The model's error</h2><p>Peaks at n = 3 in thousands a second, with the model set to one shared machine and the batching client.</p>"
                + table(List.of("", "real", "simulated", "error, %"), rows)
                + "<p>The costs that it charges, in nanoseconds.</p>"
                + table(
                        Costs.NAMES,
                        List.of(costs.values().stream().map(Estimate::round).toList()));
    }

    private String peak(Cell cell) {
        return results.get(cell, StudyMeasurements.PEAK).times(0.001) + " (&lt; "
                + Estimate.round(results.get(cell, StudyMeasurements.FAILED).mean() / 1000) + ")";
    }

    private String table(Study study, Function<Cell, String> column, Function<Cell, String> value) {
        Map<String, Map<String, String>> rows = new LinkedHashMap<>();
        Set<String> columns = new LinkedHashSet<>(List.of(""));
        plan.cells(study).stream()
                .filter(cell -> cell.source() != Cell.Source.SIMULATED_SHARED)
                .forEach(cell -> {
                    columns.add(column.apply(cell));
                    rows.computeIfAbsent(name(cell), name -> new HashMap<>(Map.of("", name)))
                            .put(column.apply(cell), value.apply(cell));
                });
        return table(
                List.copyOf(columns),
                rows.values().stream()
                        .map(row -> columns.stream()
                                .map(name -> row.getOrDefault(name, ""))
                                .toList())
                        .toList());
    }

    private static String table(List<String> head, List<List<String>> rows) {
        return rows.stream()
                .map(row -> "<tr><td>" + String.join("<td>", row) + "\n")
                .collect(Collectors.joining("", "<table><tr><th>" + String.join("<th>", head) + "\n", "</table>\n"));
    }

    private Stream<Cell> simulated(Study study) {
        return plan.cells(study).stream().filter(cell -> cell.source() == Cell.Source.SIMULATED);
    }

    private int colour(Cell cell) {
        return plan.subjects().indexOf(cell.scenario().subject());
    }

    private static String name(Cell cell) {
        return cell.scenario().subject() + ", n = " + cell.scenario().members() + ", " + cell.source();
    }
}
