package io.nxbft.lab;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.nxbft.api.ConfigurationException;
import io.nxbft.lab.paper.Chart;
import io.nxbft.lab.paper.Estimate;
import io.nxbft.net.config.TextFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "plot", description = "Draw latency against throughput as SVG, from what 'run --sweep --json' wrote.")
final class PlotCommand implements Callable<Integer> {
    @Parameters(arity = "1..*", paramLabel = "JSON")
    List<Path> files = new ArrayList<>();

    @Override
    public Integer call() throws IOException {
        Chart plot = new Chart("Latency against throughput", "replies a second", "latency, ms", true);
        for (Path file : files) {
            JsonNode run = new ObjectMapper().readTree(TextFiles.read(file));
            if (run.path("sweep").isEmpty()) {
                throw new ConfigurationException(file + " has no sweep; make it with 'run --sweep'");
            }
            for (String percentile : List.of("p50", "p99")) {
                Map<Double, Estimate> points = new LinkedHashMap<>();
                run.path("sweep")
                        .forEach(point -> points.put(
                                point.path("throughput").asDouble(),
                                Estimate.of(
                                        List.of(point.path(percentile + "Ms").asDouble()))));
                plot.line(
                        run.path("system").asText() + " " + percentile,
                        files.indexOf(file),
                        percentile.equals("p99"),
                        points);
            }
        }
        System.out.print(plot.svg());
        return 0;
    }
}
