package io.nxbft.lab.compare;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Locale;
import java.util.function.ToDoubleFunction;

/** The same figure from several runs. */
record Spread(List<Double> values) {
    static <T> Spread of(List<T> runs, ToDoubleFunction<T> figure) {
        return new Spread(runs.stream().mapToDouble(figure).sorted().boxed().toList());
    }

    /** A number with three digits that matter. */
    static String round(double value) {
        if (!Double.isFinite(value)) {
            return "none";
        }
        BigDecimal rounded = new BigDecimal(value).round(new MathContext(3));
        return String.format(Locale.ROOT, "%,." + Math.max(0, Math.min(2, rounded.scale())) + "f", rounded);
    }

    double median() {
        return (values.get((values.size() - 1) / 2) + values.get(values.size() / 2)) / 2;
    }

    /** The median with its unit, and the range in brackets. */
    String text(String unit) {
        return round(median())
                + unit
                + (values.size() == 1
                        ? ""
                        : " (" + round(values.get(0)) + " to " + round(values.get(values.size() - 1)) + ")");
    }
}
