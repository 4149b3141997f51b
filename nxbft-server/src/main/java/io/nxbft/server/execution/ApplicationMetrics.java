package io.nxbft.server.execution;

import io.nxbft.api.MetricSink;
import io.nxbft.api.StateMachine;
import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What the application last reported of itself. A scrape reads that, and so never waits for the application. */
public final class ApplicationMetrics implements MultiCollector {
    private static final String PREFIX = "app_";
    private static final int MAX_VALUES = 1000;
    private static final int MAX_TEXT_CHARS = 1024;
    private static final Pattern NAME = Pattern.compile("[a-zA-Z_][a-zA-Z0-9_]{0,199}");

    private volatile MetricSnapshots latest = new MetricSnapshots();

    @Override
    public MetricSnapshots collect() {
        return latest;
    }

    /** Asks on the executor's thread. If that throws, nothing is published, since old values would pass for new ones. */
    void sample(StateMachine machine) {
        try {
            Sample sample = new Sample();
            machine.reportMetrics(sample);
            latest = sample.build();
        } catch (RuntimeException | Error e) {
            latest = new MetricSnapshots();
            throw e;
        }
    }

    private static final class Sample implements MetricSink {
        private final Map<String, GaugeSnapshot.Builder> gauges = new HashMap<>();
        private final Map<String, CounterSnapshot.Builder> counters = new HashMap<>();
        private int values;

        @Override
        public void gauge(String name, String help, double value, String... labels) {
            check(name, help, labels, counters.containsKey(name) || name.endsWith("_total"));
            gauges.computeIfAbsent(
                            name,
                            unused ->
                                    GaugeSnapshot.builder().name(PREFIX + name).help(help))
                    .dataPoint(GaugeSnapshot.GaugeDataPointSnapshot.builder()
                            .value(value)
                            .labels(Labels.of(labels))
                            .build());
        }

        @Override
        public void counter(String name, String help, double total, String... labels) {
            String stem = name.endsWith("_total") ? name.substring(0, name.length() - "_total".length()) : name;
            check(stem, help, labels, gauges.containsKey(stem));
            counters.computeIfAbsent(
                            stem,
                            unused -> CounterSnapshot.builder()
                                    .name(PREFIX + stem)
                                    .help(help))
                    .dataPoint(CounterSnapshot.CounterDataPointSnapshot.builder()
                            .value(total)
                            .labels(Labels.of(labels))
                            .build());
        }

        MetricSnapshots build() {
            MetricSnapshots.Builder all = MetricSnapshots.builder();
            gauges.values().forEach(gauge -> all.metricSnapshot(gauge.build()));
            counters.values().forEach(counter -> all.metricSnapshot(counter.build()));
            return all.build();
        }

        private void check(String name, String help, String[] labels, boolean otherKind) {
            if (++values > MAX_VALUES) {
                throw new IllegalArgumentException("an application reports at most " + MAX_VALUES + " values");
            }
            if (otherKind || !NAME.matcher(name).matches()) {
                throw new IllegalArgumentException("'" + name + "' is no name for a metric of this kind");
            }
            if (Stream.concat(Stream.of(help), Stream.of(labels)).anyMatch(text -> text.length() > MAX_TEXT_CHARS)) {
                throw new IllegalArgumentException(
                        "a metric's help and labels have at most " + MAX_TEXT_CHARS + " characters each");
            }
        }
    }
}
