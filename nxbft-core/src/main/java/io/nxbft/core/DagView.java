package io.nxbft.core;

import io.nxbft.core.dag.Dag;
import io.nxbft.core.dag.Vertex;
import io.nxbft.core.epoch.Epoch;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** The newest rounds of the DAG that a member is building, for people to look at. */
public record DagView(long epoch, List<String> members, List<Node> vertices) {
    public static final DagView NOTHING = new DagView(0, List.of(), List.of());

    private static final int ROUNDS = 24;

    /**
     * A vertex.
     *
     * @param parentRounds for each member, the round of the vertex that its edge names, or 0
     */
    public record Node(
            int member, int round, List<Integer> parentRounds, int requestBytes, boolean ordered, boolean root) {}

    static DagView of(Epoch epoch) {
        Dag dag = epoch.dag();
        List<Node> vertices = new ArrayList<>();
        for (int round = Math.max(1, dag.highestRound() - ROUNDS + 1); round <= dag.highestRound(); round++) {
            for (Vertex vertex : dag.round(round)) {
                int[] edges = vertex.header().edges();
                List<Integer> parents = IntStream.range(0, edges.length)
                        .mapToObj(member -> edges[member] == 0
                                ? 0
                                : dag.get(member, edges[member]).round())
                        .toList();
                boolean ordered = epoch.progress().reach()[vertex.member()] >= vertex.counter();
                vertices.add(new Node(
                        vertex.member(),
                        round,
                        parents,
                        vertex.header().requestBytes(),
                        ordered,
                        epoch.isRoot(vertex)));
            }
        }
        return new DagView(epoch.number(), epoch.record().charter().names(), vertices);
    }
}
