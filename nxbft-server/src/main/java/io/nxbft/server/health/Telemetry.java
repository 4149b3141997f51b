package io.nxbft.server.health;

import io.prometheus.metrics.core.metrics.CounterWithCallback;
import io.prometheus.metrics.core.metrics.GaugeWithCallback;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The metrics and status fields that a replica's parts add. A network thread reads them, so no supplier may block. */
public final class Telemetry {
    private final PrometheusRegistry registry = new PrometheusRegistry();
    private final Map<String, Supplier<@Nullable Object>> fields = new LinkedHashMap<>();

    /** Adds a field to the status: a text, number, boolean, list or map. It is left out while it is null. */
    public synchronized void field(String name, Supplier<@Nullable Object> value) {
        fields.put(name, value);
    }

    public void gauge(String name, String help, DoubleSupplier value) {
        GaugeWithCallback.builder()
                .name(name)
                .help(help)
                .callback(out -> out.call(value.getAsDouble()))
                .register(registry);
    }

    public void counter(String name, String help, DoubleSupplier value) {
        CounterWithCallback.builder()
                .name(name)
                .help(help)
                .callback(out -> out.call(value.getAsDouble()))
                .register(registry);
    }

    /** For histograms, and for metrics with labels. */
    public PrometheusRegistry registry() {
        return registry;
    }

    public synchronized Map<String, Object> fields() {
        Map<String, Object> values = new LinkedHashMap<>();
        fields.forEach((name, field) -> {
            Object value = field.get();
            if (value != null) {
                values.put(name, value);
            }
        });
        return values;
    }
}
