package io.nxbft.core.dag;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.core.Fixtures;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.Motion;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Limit;
import io.nxbft.internal.federation.Limits;
import io.nxbft.internal.federation.Rules;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The DAG under a pilot, where a member may sign several vertices in a round. */
class RepeatedRoundsTest {
    private static final int MIB = 1 << 20;

    private final Charter charter = Fixtures.record(
                    1, 3, Limits.DEFAULT.with(Limit.UNORDERED_BYTES, 4 * MIB), Rules.DEFAULT)
            .charter();
    private final Dag dag = new Dag(charter);
    private final ChainLimits limits = ChainLimits.of(charter, dag);

    @Test
    void aVertexMayNameItsOwnRoundButNoLaterOne() {
        sign(0, 1, 0);
        sign(1, 1, 0);
        sign(1, 2, 0);

        assertThat(dag.hasValidEdges(header(2, 2, 0, null, 0, 2, 0))).isTrue();
        assertThat(dag.hasValidEdges(header(2, 1, 0, null, 0, 2, 0))).isFalse();
        assertThat(dag.hasValidEdges(header(2, 3, 0, null, 1, 2, 0))).isFalse();
    }

    @Test
    void aVertexThatNamesOneOfItsOwnRoundReachesAllOfThatOnesHistory() {
        sign(0, 1, 0);
        sign(1, 1, 0);
        sign(0, 2, 0);
        sign(1, 2, 0);

        assertThat(dag.add(header(2, 2, 0, null, 0, 2, 0)).reach()).containsExactly(2, 2, 1);
    }

    @Test
    void wavesSeeOnlyAMembersFirstVertexOfARound() {
        Vertex first = sign(0, 1, 0);
        sign(0, 1, 0);

        assertThat(dag.round(1)).containsExactly(first);
        assertThat(dag.quorumRound()).isZero();
    }

    @Test
    void aRoundTakes32VerticesOfAMemberAndTheLastOnlyWithWork() {
        IntStream.range(0, 31).forEach(unused -> sign(0, 1, 0));
        assertThat(limits.allows(next(0, 1, 0))).isFalse();
        sign(0, 1, 100);

        assertThat(limits.allows(next(0, 1, 100))).isFalse();
        sign(1, 1, 0);
        assertThat(limits.allows(next(0, 2, 100))).isTrue();
    }

    @Test
    void aChainRunsOnlySoFarAheadOfWhatAQuorumHasSeen() {
        for (int round = 1; round <= 8; round++) {
            sign(1, round, 0);
            sign(2, round, 0);
        }
        IntStream.rangeClosed(1, 3).forEach(round -> sign(0, round, MIB));
        assertThat(limits.allows(next(0, 9, MIB))).isFalse();
        assertThat(limits.allows(next(0, 9, 0))).isTrue();

        sign(1, 9, 0);
        assertThat(limits.allows(next(0, 9, MIB))).isTrue();
    }

    @Test
    void aMemberMovesAgainOnlyOnceAQuorumHasSeenItsLastMotion() {
        Motion motion = new Motion.Snapshot();
        dag.add(header(0, 1, 0, motion, 0, 0, 0));
        assertThat(limits.allows(header(0, 1, 0, motion, 1, 0, 0))).isFalse();

        sign(1, 1, 0);
        assertThat(limits.allows(header(0, 1, 0, motion, 1, 1, 0))).isTrue();
    }

    private Vertex sign(int member, int round, int bytes) {
        Header header = next(member, round, bytes);
        assertThat(dag.hasValidEdges(header) && limits.allows(header)).isTrue();
        return dag.add(header);
    }

    private Header next(int member, int round, int bytes) {
        return header(member, round, bytes, null, dag.edgesFor(round));
    }

    private static Header header(int member, int round, int bytes, Motion motion, int... edges) {
        return new Header(Fixtures.stamp(member, edges[member] + 1, round, Digest.ZERO), edges, 0, bytes, motion);
    }
}
