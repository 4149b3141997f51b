package io.nxbft.lab.paper;

import io.nxbft.api.ConfigurationException;
import io.nxbft.net.config.TextFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Every value of a run, in a CSV file. That is replaced after each cell, so a run that was cut off can go on. */
final class Results {
    private static final String HEADER = Cell.COLUMNS + ",repetition,metric,x,value";
    private static final int CELL_COLUMNS = Cell.COLUMNS.split(",", -1).length;

    /** {@code x} is the place on a curve, or 0. */
    record Value(String metric, double x, double value) {}

    private record Row(String cell, int repetition, Value value) {}

    private final Path file;
    private final List<Row> rows = new ArrayList<>();

    Results(Path file) {
        this.file = file;
        List<String> lines = Files.exists(file) ? TextFiles.read(file).lines().toList() : List.of(HEADER);
        if (lines.isEmpty() || !lines.get(0).equals(HEADER)) {
            throw new ConfigurationException(file + " does not hold results of this lab; choose another --out");
        }
        for (int i = 1; i < lines.size(); i++) {
            List<String> fields = List.of(lines.get(i).split(",", -1));
            try {
                Value value = new Value(
                        fields.get(CELL_COLUMNS + 1),
                        Double.parseDouble(fields.get(CELL_COLUMNS + 2)),
                        Double.parseDouble(fields.get(CELL_COLUMNS + 3)));
                rows.add(new Row(
                        String.join(",", fields.subList(0, CELL_COLUMNS)),
                        Integer.parseInt(fields.get(CELL_COLUMNS)),
                        value));
            } catch (IndexOutOfBoundsException | NumberFormatException e) {
                throw new ConfigurationException(
                        file + ", line " + (i + 1) + " is damaged; delete that line, or choose another --out", e);
            }
        }
    }

    synchronized boolean has(Cell cell, int repetition) {
        return of(cell).anyMatch(row -> row.repetition == repetition);
    }

    synchronized void add(Cell cell, int repetition, List<Value> values) {
        values.forEach(value -> rows.add(new Row(cell.toString(), repetition, value)));
        TextFiles.replace(
                file,
                rows.stream()
                        .map(row -> row.cell + "," + row.repetition + "," + row.value.metric + "," + row.value.x + ","
                                + row.value.value + "\n")
                        .collect(Collectors.joining("", HEADER + "\n", "")));
    }

    synchronized NavigableMap<Double, Estimate> curve(Cell cell, String metric) {
        NavigableMap<Double, Estimate> curve = new TreeMap<>();
        of(cell).map(Row::value)
                .filter(value -> value.metric.equals(metric))
                .collect(Collectors.groupingBy(Value::x, Collectors.mapping(Value::value, Collectors.toList())))
                .forEach((x, values) -> curve.put(x, Estimate.of(values)));
        return curve;
    }

    Estimate get(Cell cell, String metric) {
        return curve(cell, metric).getOrDefault(0.0, Estimate.of(List.of()));
    }

    /** The means and their intervals, as CSV. */
    synchronized String summary() {
        Map<String, List<Double>> groups = new TreeMap<>();
        rows.forEach(row -> groups.computeIfAbsent(
                        row.cell + "," + row.value.metric + "," + row.value.x, unused -> new ArrayList<>())
                .add(row.value.value));
        StringBuilder text = new StringBuilder(Cell.COLUMNS + ",metric,x,mean,margin95,count\n");
        groups.forEach((key, values) -> {
            Estimate estimate = Estimate.of(values);
            text.append(key + "," + estimate.mean() + "," + (estimate.count() > 1 ? estimate.margin() : "") + ","
                    + estimate.count() + "\n");
        });
        return text.toString();
    }

    private Stream<Row> of(Cell cell) {
        String key = cell.toString();
        return rows.stream().filter(row -> row.cell.equals(key));
    }
}
