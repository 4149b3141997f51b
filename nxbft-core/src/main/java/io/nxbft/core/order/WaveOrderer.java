package io.nxbft.core.order;

import io.nxbft.core.dag.Dag;
import io.nxbft.core.dag.Vertex;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Outbox;
import io.nxbft.enclave.Verifier;
import io.nxbft.internal.federation.EpochRecord;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The paper's rule: every committed root is an anchor. */
final class WaveOrderer extends Orderer {
    // Only a last-round vertex can add a supporter, so only its arrival makes a wave worth another look.
    private final NavigableSet<Integer> waves = new TreeSet<>();
    private int examinedWave;

    WaveOrderer(EpochRecord epoch, Dag dag, Verifier verifier, Outbox out) {
        super(epoch, dag, verifier, out, 0);
    }

    @Override
    public void added(Vertex vertex) {
        if (Wave.isLastRound(vertex.round()) && dag.round(vertex.round()).size() >= dag.quorum()) {
            waves.add(Wave.of(vertex.round()));
        }
    }

    @Override
    public List<Progress> commit(Coin coin) {
        List<Progress> committed = new ArrayList<>();
        for (Integer wave = waves.pollFirst(); wave != null; wave = waves.pollFirst()) {
            if (wave <= progress().wave() || hasEnded()) {
                continue;
            }
            Vertex root = roots.of(wave, coin);
            if (root != null && roots.commitsDirectly(root)) {
                out.mark(wave <= examinedWave ? Mark.LATE_DIRECT_COMMIT : Mark.DIRECT_COMMIT);
                List<Progress> steps = through(root, root.reach(), coin);
                committed.addAll(steps);
                adopt(steps);
            }
            examinedWave = Math.max(examinedWave, wave);
        }
        return committed;
    }

    @Override
    List<Progress> through(@Nullable Vertex lastRoot, int[] bound, Coin coin) {
        List<Progress> steps = new ArrayList<>();
        Deque<Vertex> left = lastRoot == null
                ? new ArrayDeque<>()
                : roots.upTo(lastRoot, progress().wave(), coin);
        for (Progress step = progress(); !left.isEmpty() && !endRule().ends(step); ) {
            Vertex root = left.removeFirst();
            step = after(step, root, Wave.of(root.round()));
            steps.add(step);
        }
        return steps;
    }
}
