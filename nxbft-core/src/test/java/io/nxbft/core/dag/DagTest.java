package io.nxbft.core.dag;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.core.Fixtures;
import io.nxbft.core.message.Header;
import io.nxbft.internal.federation.Rules;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class DagTest {
    private final Dag dag = new Dag(3, Rules.Ordering.WAVES);

    @BeforeEach
    void firstRoundOfTwoMembers() {
        add(0, 1, 1, 0, 0, 0);
        add(1, 1, 1, 0, 0, 0);
    }

    @Test
    void aVertexMustContinueItsOwnChain() {
        assertThat(dag.isWellFormed(header(0, 2, 2, 0, 1, 1))).isFalse();
        assertThat(dag.isWellFormed(header(0, 2, 2, 1, 1))).isFalse();
        assertThat(dag.isWellFormed(header(3, 1, 1, 0, 0, 0))).isFalse();
        assertThat(dag.isWellFormed(header(0, 2, 2, 1, 1, 0))).isTrue();
    }

    @Test
    void aVertexNeedsAQuorumOfTheRoundJustBefore() {
        assertThat(dag.hasValidEdges(header(0, 2, 2, 1, 0, 0))).isFalse();
        assertThat(dag.hasValidEdges(header(0, 2, Integer.MAX_VALUE, 1, 1, 0))).isFalse();
        assertThat(dag.hasValidEdges(header(2, 1, 2, 1, 1, 0))).isTrue();
    }

    @Test
    void noEdgeMayNameTheSameRound() {
        assertThat(dag.hasValidEdges(header(2, 1, 1, 1, 1, 0))).isFalse();
    }

    @Test
    void aMemberThatIsHeardLateIsStillLinked() {
        add(0, 2, 2, 1, 1, 0);
        add(1, 2, 2, 1, 1, 0);
        add(1, 3, 3, 2, 2, 0);
        Vertex late = add(2, 1, 1, 0, 0, 0);

        assertThat(dag.edgesFor(3)).containsExactly(2, 2, 1);
        assertThat(add(0, 3, 3, dag.edgesFor(3)).reaches(late)).isTrue();
    }

    @Test
    void reachFollowsPathsThatTheEdgesLeaveOut() {
        add(2, 1, 1, 0, 0, 0);
        add(0, 2, 2, 1, 1, 0);
        add(1, 2, 2, 0, 1, 1);

        assertThat(add(0, 3, 3, 2, 2, 0).reach()).containsExactly(3, 2, 1);
    }

    @Test
    void aFloodCrowdsOutOnlyItsOwnSender() {
        Waiting waiting = new Waiting(dag);
        int parked = 0;
        while (waiting.park("flooder", Fixtures.vertex(2, parked + 2, parked + 2, 0, 0, parked + 1))) {
            parked++;
        }

        assertThat(parked).isBetween(1000, 20_000);
        assertThat(waiting.park("other", Fixtures.vertex(1, 3, 3, 2, 2, 0))).isTrue();
    }

    private Vertex add(int member, int counter, int round, int... edges) {
        return dag.add(header(member, counter, round, edges));
    }

    private static Header header(int member, int counter, int round, int... edges) {
        return Fixtures.vertex(member, counter, round, edges).header();
    }
}
