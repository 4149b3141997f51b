package io.nxbft.core.order;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.nxbft.core.Fixtures;
import io.nxbft.core.dag.Dag;
import io.nxbft.core.dag.Vertex;
import io.nxbft.core.dag.Waiting;
import io.nxbft.core.host.Outbox;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.enclave.Verifiers;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.federation.Limits;
import io.nxbft.internal.federation.Rules;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Sixty DAGs for each rule, whose order a separate model computed. */
class OrderingVectorsTest {
    private static final int SHUFFLES = 25;
    private static final ObjectMapper JSON = new ObjectMapper();

    static List<JsonNode> waves() throws IOException {
        return vectors("/ordering.jsonl");
    }

    static List<JsonNode> pilot() throws IOException {
        return vectors("/pilot.jsonl");
    }

    @ParameterizedTest(name = "vector {index}")
    @MethodSource("waves")
    void everyArrivalOrderGivesTheSameRootsAndOrder(JsonNode vector) {
        check(vector, Fixtures.record(vector.get("n").asInt()), vector.get("roots"), vector.get("restartRoots"));
    }

    @ParameterizedTest(name = "vector {index}")
    @MethodSource("pilot")
    void everyArrivalOrderGivesTheSameAnchorsAndOrder(JsonNode vector) {
        // A record without notes has its first pilot by plain turn, which moves on with every second number.
        long number = 2L * vector.get("firstPilot").asInt() + 1;
        EpochRecord epoch = Fixtures.record(number, vector.get("n").asInt(), Limits.DEFAULT, Rules.DEFAULT);
        check(vector, epoch, vector.get("anchors"), vector.get("restartAnchors"));
    }

    private static void check(JsonNode vector, EpochRecord epoch, JsonNode anchors, JsonNode restartAnchors) {
        Coin coin = wave -> vector.get("coins").path(wave - 1).asInt();
        for (int seed = 0; seed < SHUFFLES; seed++) {
            Dag dag = new Dag(epoch.charter());
            Orderer orderer = orderer(epoch, dag);
            List<Progress> committed = deliver(shuffled(vector, seed), dag, orderer, coin);

            assertThat(dag.size()).isEqualTo(vector.get("vertices").size());
            assertThat(anchors(committed)).isEqualTo(anchors);
            assertThat(names(committed.stream().flatMap(anchor -> anchor.latest().stream())))
                    .isEqualTo(vector.get("order"));
            assertThat(anchors(orderer(epoch, dag).upTo(orderer.progress().asEndOf(epoch), coin)))
                    .as("a replay from the record")
                    .isEqualTo(anchors);

            committed.addAll(orderer.tail(dag.clock(), coin));
            assertThat(anchors(committed)).isEqualTo(restartAnchors);
            assertThat(anchors(orderer(epoch, dag).tail(dag.clock(), coin)))
                    .as("the tail of a member that had committed nothing")
                    .isEqualTo(restartAnchors);
            assertThat(anchors(
                            orderer(epoch, dag).upTo(orderer.lastOf(committed).asEndOf(epoch), coin)))
                    .as("a replay of the tail")
                    .isEqualTo(restartAnchors);
        }
    }

    private static Orderer orderer(EpochRecord epoch, Dag dag) {
        return Orderer.of(epoch, dag, Verifiers.STANDARD, new Outbox());
    }

    private static List<JsonNode> vectors(String resource) throws IOException {
        try (InputStream in = OrderingVectorsTest.class.getResourceAsStream(resource)) {
            List<JsonNode> vectors =
                    JSON.readerFor(JsonNode.class).<JsonNode>readValues(in).readAll();
            assertThat(vectors).hasSize(60);
            return vectors;
        }
    }

    private static List<Progress> deliver(List<SignedVertex> arrivals, Dag dag, Orderer orderer, Coin coin) {
        Waiting waiting = new Waiting(dag);
        List<Progress> committed = new ArrayList<>();
        for (SignedVertex arrival : arrivals) {
            assertThat(dag.isWellFormed(arrival.header())).isTrue();
            assertThat(waiting.park("peer", arrival)).isTrue();
            for (Waiting.Parked ready = waiting.takeReady(); ready != null; ready = waiting.takeReady()) {
                assertThat(dag.hasValidEdges(ready.vertex().header())).isTrue();
                orderer.added(dag.add(ready.vertex().header()));
                committed.addAll(orderer.commit(coin));
            }
        }
        return committed;
    }

    private static List<SignedVertex> shuffled(JsonNode vector, int seed) {
        List<SignedVertex> vertices = new ArrayList<>();
        for (JsonNode vertex : vector.get("vertices")) {
            vertices.add(Fixtures.vertex(
                    vertex.get("member").asInt(),
                    vertex.get("counter").asInt(),
                    vertex.get("round").asInt(),
                    JSON.convertValue(vertex.get("edges"), int[].class)));
        }
        Collections.shuffle(vertices, new Random(seed));
        return vertices;
    }

    private static JsonNode anchors(List<Progress> committed) {
        return JSON.valueToTree(committed.stream()
                .map(step -> List.of(step.author(), step.reach()[step.author()]))
                .toList());
    }

    private static JsonNode names(Stream<Vertex> vertices) {
        return JSON.valueToTree(vertices.map(vertex -> List.of(vertex.member(), vertex.counter()))
                .toList());
    }
}
