package io.nxbft.core.order;

import io.nxbft.core.dag.Dag;
import io.nxbft.core.dag.Vertex;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Outbox;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The paper's rules on the roots of waves. */
record Roots(Dag dag, Outbox out) {
    @Nullable
    Vertex of(int wave, Coin coin) {
        return dag.at(Wave.firstRound(wave), coin.toss(wave));
    }

    // Every later root reaches one of these supporters, and so this root.
    boolean commitsDirectly(Vertex root) {
        return dag.countReaching(Wave.lastRound(Wave.of(root.round())), root) >= dag.quorum();
    }

    /** The roots after a wave that committing this one commits, in order, itself last. */
    Deque<Vertex> upTo(Vertex last, int afterWave, Coin coin) {
        Deque<Vertex> roots = new ArrayDeque<>(List.of(last));
        for (int wave = Wave.of(last.round()) - 1; wave > afterWave; wave--) {
            Vertex earlier = of(wave, coin);
            if (earlier != null && roots.getFirst().reaches(earlier)) {
                out.mark(Mark.RETROSPECTIVE_COMMIT);
                roots.addFirst(earlier);
            }
        }
        return roots;
    }

    /** A restart counts this one as committed: a member may have committed it on supporters that a faulty one now hides. */
    @Nullable
    Vertex highestWithin(int[] union, int afterWave, Coin coin) {
        for (int wave = Wave.of(dag.highestRound()); wave > afterWave; wave--) {
            Vertex root = of(wave, coin);
            if (root != null && root.counter() <= union[root.member()]) {
                return root;
            }
        }
        return null;
    }
}
