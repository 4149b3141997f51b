package io.nxbft.core.order;

import io.nxbft.core.dag.Dag;
import io.nxbft.core.dag.Vertex;
import io.nxbft.core.host.Outbox;
import io.nxbft.enclave.Verifier;
import io.nxbft.internal.federation.EpochEnd;
import io.nxbft.internal.federation.EpochRecord;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns one epoch's DAG into a chain of anchors, each of which orders the new part of its reach. */
public abstract sealed class Orderer permits WaveOrderer, PilotOrderer {
    final Dag dag;
    final Outbox out;
    final Roots roots;

    private final EpochRecord epoch;
    private final EndRule endRule;
    private final List<BitSet> anchors;
    private final Map<Integer, Integer> rootByWave = new HashMap<>();
    private Progress progress;

    Orderer(EpochRecord epoch, Dag dag, Verifier verifier, Outbox out, int firstPilot) {
        this.epoch = epoch;
        this.dag = dag;
        this.out = out;
        this.roots = new Roots(dag, out);
        this.endRule = EndRule.of(epoch, verifier, out);
        this.anchors = Stream.generate(BitSet::new).limit(dag.members()).toList();
        this.progress = Progress.start(epoch, firstPilot);
    }

    public static Orderer of(EpochRecord epoch, Dag dag, Verifier verifier, Outbox out) {
        return switch (epoch.charter().rules().ordering()) {
            case WAVES -> new WaveOrderer(epoch, dag, verifier, out);
            case PILOT -> new PilotOrderer(epoch, dag, verifier, out);
        };
    }

    /** Hears of each vertex that has entered the DAG. */
    public abstract void added(Vertex vertex);

    /** Commits all that the DAG now allows, and returns the progress after each anchor. */
    public abstract List<Progress> commit(Coin coin);

    /** The further anchors if this root, and no later one, were committed, up to the one that ends the epoch. */
    abstract List<Progress> through(@Nullable Vertex lastRoot, int[] bound, Coin coin);

    public Progress progress() {
        return progress;
    }

    public EndRule endRule() {
        return endRule;
    }

    public boolean hasEnded() {
        return endRule.ends(progress);
    }

    public boolean isAnchor(Vertex vertex) {
        return anchors.get(vertex.member()).get(vertex.counter());
    }

    /** The anchors between the last commit and a certified end whose vertices are all here. */
    public List<Progress> upTo(EpochEnd end, Coin coin) {
        Vertex root = end.wave() > progress.wave() ? dag.at(Wave.firstRound(end.wave()), end.root()) : null;
        return through(root, end.reach(), coin);
    }

    /** A restart's tail. It uses nothing outside the bound, whatever else this member holds. */
    public List<Progress> tail(int[] bound, Coin coin) {
        return through(roots.highestWithin(bound, progress.wave(), coin), bound, coin);
    }

    /** Makes final what {@link #upTo} worked out. */
    public void adopt(List<Progress> steps) {
        for (Progress step : steps) {
            rootByWave.put(step.wave(), step.author());
            anchors.get(step.author()).set(step.reach()[step.author()]);
            progress = step;
        }
    }

    /** For each wave up to the last of these further steps, the author of its root plus one if that is an anchor, or 0. */
    public int[] rootsWith(List<Progress> rest) {
        Map<Integer, Integer> authors = new HashMap<>(rootByWave);
        rest.forEach(step -> authors.put(step.wave(), step.author()));
        return IntStream.rangeClosed(1, lastOf(rest).wave())
                .map(wave -> authors.getOrDefault(wave, -1) + 1)
                .toArray();
    }

    /** Where these further steps lead. */
    public Progress lastOf(List<Progress> rest) {
        return rest.isEmpty() ? progress : rest.get(rest.size() - 1);
    }

    Progress after(Progress step, Vertex anchor, int rootWave) {
        return step.after(anchor, rootWave, dag, epoch, endRule);
    }
}
