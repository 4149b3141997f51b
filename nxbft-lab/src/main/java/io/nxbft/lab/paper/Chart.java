package io.nxbft.lab.paper;

import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Lines with error bars, as SVG. The vertical axis is logarithmic. */
public final class Chart {
    private static final List<String> COLOURS =
            List.of("#0072b2", "#009e73", "#d55e00", "#cc79a7", "#e69f00", "#56b4e9");
    private static final int LEFT = 60;
    private static final int RIGHT = 420;
    private static final int TOP = 36;
    private static final int BOTTOM = 270;

    private record Line(String name, int colour, boolean dashed, Map<Double, Estimate> points) {}

    private final String title;
    private final String xLabel;
    private final String yLabel;
    private final boolean logarithmic;
    private final List<Line> lines = new ArrayList<>();

    /** {@code logarithmic} is for the horizontal axis. */
    public Chart(String title, String xLabel, String yLabel, boolean logarithmic) {
        this.title = title;
        this.xLabel = xLabel;
        this.yLabel = yLabel;
        this.logarithmic = logarithmic;
    }

    /** The points are joined in the map's order. */
    public Chart line(String name, int colour, boolean dashed, Map<Double, Estimate> points) {
        Map<Double, Estimate> shown = new LinkedHashMap<>(points);
        shown.values().removeIf(estimate -> !(estimate.mean() > 0));
        if (!shown.isEmpty()) {
            lines.add(new Line(name, colour, dashed, shown));
        }
        return this;
    }

    /** Empty if there is nothing to show. */
    public String svg() {
        if (lines.isEmpty()) {
            return "";
        }
        Axis across =
                Axis.over(lines.stream().flatMap(line -> line.points.keySet().stream()), logarithmic, LEFT, RIGHT);
        Axis up = Axis.over(
                lines.stream().flatMap(line -> line.points.values().stream()).map(Estimate::mean), true, BOTTOM, TOP);
        StringBuilder svg = new StringBuilder(
                "<svg xmlns='http://www.w3.org/2000/svg' width='570' height='315' viewBox='0 0 570 315' role='img' font-family='sans-serif' font-size='11'><rect width='570' height='315' fill='white'/>\n");
        svg.append(text(LEFT, 20, "font-size='13' font-weight='bold'", title));
        svg.append(text((LEFT + RIGHT) / 2.0, BOTTOM + 36, "text-anchor='middle'", xLabel));
        svg.append(text(-(TOP + BOTTOM) / 2.0, 14, "text-anchor='middle' transform='rotate(-90)'", yLabel));
        across.ticks()
                .forEach(x -> svg.append(segment(across.at(x), TOP, across.at(x), BOTTOM, "stroke='#e4e4e4'"))
                        .append(text(across.at(x), BOTTOM + 16, "text-anchor='middle'", label(x))));
        up.ticks()
                .forEach(y -> svg.append(segment(LEFT, up.at(y), RIGHT, up.at(y), "stroke='#e4e4e4'"))
                        .append(text(LEFT - 6, up.at(y) + 4, "text-anchor='end'", label(y))));
        for (int i = 0; i < lines.size(); i++) {
            draw(svg, lines.get(i), TOP + 8 + 16 * i, across, up);
        }
        return svg.append("</svg>\n").toString();
    }

    private static void draw(StringBuilder svg, Line line, int legendY, Axis across, Axis up) {
        String colour = COLOURS.get(line.colour % COLOURS.size());
        String stroke = "stroke='" + colour + "' stroke-width='1.6'" + (line.dashed ? " stroke-dasharray='4 3'" : "");
        StringJoiner path = new StringJoiner(" ", "<polyline fill='none' " + stroke + " points='", "'/>\n");
        line.points.forEach((x, y) -> {
            path.add(format("%.1f,%.1f", across.at(x), up.at(y.mean())));
            svg.append(segment(
                    across.at(x),
                    up.at(y.mean() - y.margin()),
                    across.at(x),
                    up.at(y.mean() + y.margin()),
                    "stroke='" + colour + "'"));
            svg.append(format("<circle cx='%.1f' cy='%.1f' r='2' fill='%s'/>", across.at(x), up.at(y.mean()), colour));
        });
        svg.append(path)
                .append(segment(RIGHT + 10, legendY, RIGHT + 30, legendY, stroke))
                .append(text(RIGHT + 34, legendY + 4, "", line.name));
    }

    private static String label(double value) {
        return value >= 1e6
                ? Estimate.round(value / 1e6) + "M"
                : value >= 1e3 ? Estimate.round(value / 1e3) + "k" : Estimate.round(value);
    }

    private static String segment(double x1, double y1, double x2, double y2, String style) {
        return format("<line x1='%.1f' y1='%.1f' x2='%.1f' y2='%.1f' %s/>", x1, y1, x2, y2, style);
    }

    private static String text(double x, double y, String style, String text) {
        return format(
                "<text x='%.1f' y='%.1f' %s>%s</text>\n",
                x, y, style, text.replace("&", "&amp;").replace("<", "&lt;"));
    }

    @SuppressWarnings("AnnotateFormatMethod")
    private static String format(String pattern, Object... values) {
        return String.format(Locale.ROOT, pattern, values);
    }

    private record Axis(List<Double> ticks, boolean logarithmic, int from, int to) {
        static Axis over(Stream<Double> values, boolean logarithmic, int from, int to) {
            DoubleSummaryStatistics range = values.mapToDouble(value -> value).summaryStatistics();
            List<Double> round = IntStream.range(-9, 36)
                    .mapToObj(i -> List.of(1, 2, 5).get(Math.floorMod(i, 3)) * Math.pow(10, Math.floorDiv(i, 3)))
                    .toList();
            if (!logarithmic) {
                double step = round.stream()
                        .filter(value -> 8 * value >= range.getMax())
                        .findFirst()
                        .orElseThrow();
                return new Axis(
                        Stream.iterate(0.0, tick -> tick <= range.getMax() + step, tick -> tick + step)
                                .toList(),
                        false,
                        from,
                        to);
            }
            int first = (int) Math.max(
                    0, round.stream().filter(value -> value <= range.getMin()).count() - 1);
            int last = (int)
                    round.stream().filter(value -> value <= range.getMax()).count();
            return new Axis(round.subList(first, last + 1), true, from, to);
        }

        double at(double value) {
            double low = ticks.get(0);
            double high = ticks.get(ticks.size() - 1);
            double within = Math.max(low, Math.min(high, value));
            return from
                    + (to - from)
                            * (logarithmic
                                    ? Math.log(within / low) / Math.log(high / low)
                                    : (within - low) / (high - low));
        }
    }
}
