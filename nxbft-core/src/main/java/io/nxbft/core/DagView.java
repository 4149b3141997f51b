package io.nxbft.core;

import io.nxbft.core.dag.Dag;
import io.nxbft.core.dag.Vertex;
import io.nxbft.core.epoch.Epoch;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The newest rounds of the DAG that a member is building, for people to look at.
 *
 * @param pilot its name, or null under the paper's rule
 */
public record DagView(
        long epoch, List<String> members, @Nullable String pilot, List<Node> vertices) {
    public static final DagView NOTHING = new DagView(0, List.of(), null, List.of());

    private static final int ROUNDS = 24;

    /**
     * A member's vertices of one round, of which a pilot's epoch may have several.
     *
     * @param parentRounds for each member, the round of the vertex that the first one's edge names, or 0
     * @param ordered whether all of them are
     * @param anchors how many of them have marked a step of the order
     */
    public record Node(
            int member,
            int round,
            List<Integer> parentRounds,
            int count,
            int requestBytes,
            boolean ordered,
            int anchors) {}

    static DagView of(Epoch epoch) {
        Dag dag = epoch.dag();
        List<Node> vertices = new ArrayList<>();
        for (int round = Math.max(1, dag.highestRound() - ROUNDS + 1); round <= dag.highestRound(); round++) {
            dag.round(round).forEach(first -> vertices.add(node(epoch, first)));
        }
        return new DagView(epoch.number(), epoch.record().charter().names(), epoch.pilot(), vertices);
    }

    private static Node node(Epoch epoch, Vertex first) {
        Dag dag = epoch.dag();
        int[] edges = first.header().edges();
        List<Integer> parents = IntStream.range(0, edges.length)
                .mapToObj(member ->
                        edges[member] == 0 ? 0 : dag.get(member, edges[member]).round())
                .toList();
        int last = dag.newestUpTo(first.member(), first.round());
        List<Vertex> all = IntStream.rangeClosed(first.counter(), last)
                .mapToObj(counter -> dag.get(first.member(), counter))
                .toList();
        return new Node(
                first.member(),
                first.round(),
                parents,
                all.size(),
                all.stream().mapToInt(vertex -> vertex.header().requestBytes()).sum(),
                epoch.progress().reach()[first.member()] >= last,
                (int) all.stream().filter(epoch::isAnchor).count());
    }
}
