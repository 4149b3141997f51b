package io.nxbft.core.order;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.core.Fixtures;
import io.nxbft.core.dag.Dag;
import io.nxbft.core.dag.Vertex;
import io.nxbft.core.message.Header;
import io.nxbft.internal.federation.Rules;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The counterexample in the last figure of "Not eXactly Byzantine" (arXiv 2501.11051), with five members. */
class WaveLengthTest {
    private static final int[][] SECOND_ROUND = {{0, 1, 2}, {0, 1, 4}, {0, 1, 2}, {0, 1, 3}, {0, 3, 4}};
    private static final int[][] THIRD_ROUND = {{0, 1, 2}, {0, 1, 2}, {0, 1, 2}, {0, 2, 3}, {1, 3, 4}};

    @Test
    void threeRoundsShareFewerThanAQuorumOfTheFirst() {
        Dag dag = threeRounds();

        assertThat(reachedByAll(dag, 3)).containsExactly(0, 1).hasSizeLessThan(dag.quorum());
    }

    @Test
    void everyFourthRoundOnTopSharesAQuorum() {
        List<List<int[]>> choices =
                IntStream.range(0, 5).mapToObj(WaveLengthTest::quorumsWith).toList();
        int combinations = choices.stream().mapToInt(List::size).reduce(1, Math::multiplyExact);
        assertThat(combinations).isEqualTo(7776);

        for (int combination = 0; combination < combinations; combination++) {
            int[][] fourth = new int[5][];
            for (int member = 0, rest = combination; member < 5; member++, rest /= 6) {
                fourth[member] = choices.get(member).get(rest % 6);
            }
            Dag dag = threeRounds();
            addRound(dag, 4, fourth);

            assertThat(reachedByAll(dag, 4)).hasSizeGreaterThanOrEqualTo(dag.quorum());
        }
    }

    private static Dag threeRounds() {
        Dag dag = new Dag(5, Rules.Ordering.WAVES);
        addRound(dag, 1, new int[5][0]);
        addRound(dag, 2, parentsWithOwn(SECOND_ROUND));
        addRound(dag, 3, parentsWithOwn(THIRD_ROUND));
        return dag;
    }

    private static int[][] parentsWithOwn(int[][] parents) {
        for (int member = 0; member < parents.length; member++) {
            assertThat(parents[member]).contains(member);
        }
        return parents;
    }

    private static void addRound(Dag dag, int round, int[][] parents) {
        for (int member = 0; member < parents.length; member++) {
            int[] edges = new int[5];
            Arrays.stream(parents[member]).forEach(parent -> edges[parent] = round - 1);
            Header header = Fixtures.vertex(member, round, round, edges).header();
            assertThat(dag.isWellFormed(header) && dag.hasValidEdges(header)).isTrue();
            dag.add(header);
        }
    }

    private static List<int[]> quorumsWith(int member) {
        return IntStream.range(0, 32)
                .filter(set -> Integer.bitCount(set) == 3 && (set >> member & 1) == 1)
                .mapToObj(set ->
                        IntStream.range(0, 5).filter(i -> (set >> i & 1) == 1).toArray())
                .toList();
    }

    private static List<Integer> reachedByAll(Dag dag, int round) {
        return dag.round(1).stream()
                .filter(first -> dag.countReaching(round, first) == dag.members())
                .map(Vertex::member)
                .toList();
    }
}
