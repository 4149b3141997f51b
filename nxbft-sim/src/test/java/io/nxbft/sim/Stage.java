package io.nxbft.sim;

import io.nxbft.core.dag.Clocks;
import io.nxbft.core.host.Effect;
import io.nxbft.core.message.Motion;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.core.order.Wave;
import io.nxbft.enclave.Stamp;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.federation.Certificate;
import io.nxbft.internal.federation.Rules;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.cluster.Shape;
import io.nxbft.sim.cluster.Tally;
import io.nxbft.sim.fault.HandSigner;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * Three members whose enclaves sign a DAG that a script lays out, and whose cores see only the parts that it shows them. The
 * first pilot is a. Agreement rests on the enclaves alone, so the referee holds all three cores to it.
 */
final class Stage {
    static final int A = 0;
    static final int B = 1;
    static final int C = 2;

    private static final int MAX_SEEDS = 200;

    final Story story;

    private final List<HandSigner> hands = new ArrayList<>();
    private final List<SignedVertex> signed = new ArrayList<>();
    private Certificate epoch;

    /** Each member has signed its vertex of round 1, and has heard no other's. */
    private Stage(long seed) {
        story = new Story(seed, Shape.roomy(3).under(Rules.DEFAULT), member -> new Tally());
        story.network.drop((from, to, message) -> message instanceof SignedVertex);
        story.a.watch(effect -> {
            if (effect instanceof Effect.Store store && store.name().startsWith("epoch-")) {
                epoch = Decoder.whole(store.content(), Certificate::decode);
            }
        });
        story.cluster.replicas().forEach(Replica::start);
        story.cluster.awaitActive();
        story.scheduler.runFor(20);
        for (Replica replica : story.cluster.replicas()) {
            signed.addAll(replica.held(epoch.number()));
            HandSigner hand = new HandSigner(story.cluster, replica);
            replica.setConduct(hand);
            hands.add(hand);
        }
        hands.forEach(HandSigner::takeOver);
        story.scheduler.runFor(100);
    }

    /** The first stage, from this seed on, on which the script's coins fall as it needs. */
    static Stage where(long seed, Predicate<Stage> script) {
        return LongStream.range(seed, seed + MAX_SEEDS)
                .mapToObj(Stage::new)
                .filter(script)
                .findFirst()
                .orElseThrow();
    }

    /** A member's first vertex of a round. */
    SignedVertex at(int member, int round) {
        return signed.stream()
                .filter(vertex ->
                        vertex.header().member() == member && vertex.header().round() == round)
                .findFirst()
                .orElseThrow();
    }

    /** A vertex that names its author's last, these, and no other. */
    SignedVertex sign(int member, int round, SignedVertex... named) {
        return sign(member, round, 0, null, named);
    }

    SignedVertex sign(int member, int round, int flags, Motion motion, SignedVertex... named) {
        int[] edges = new int[hands.size()];
        Stream.of(named)
                .forEach(vertex ->
                        edges[vertex.header().member()] = vertex.header().counter());
        edges[member] = hands.get(member).chain(member).size();
        SignedVertex vertex = Objects.requireNonNull(hands.get(member).sign(round, edges, flags, motion, List.of()));
        signed.add(vertex);
        return vertex;
    }

    /** Two members go through these rounds, and name only each other. */
    void race(int one, int other, int fromRound, int toRound) {
        for (int round = fromRound; round <= toRound; round++) {
            sign(one, round, at(other, round - 1));
            sign(other, round, at(one, round - 1));
        }
    }

    /** Whose root a wave has. Its last round must have a quorum. */
    int coin(int wave) {
        List<Stamp> evidence = signed.stream()
                .map(vertex -> vertex.header().stamp())
                .filter(stamp -> stamp.round() == Wave.lastRound(wave))
                .toList();
        return story.a.enclave().toss(epoch, wave, evidence);
    }

    /** Shows a member these vertices with their history, one at a time. */
    void show(Replica viewer, SignedVertex... newest) {
        int[] reach = new int[hands.size()];
        Stream.of(newest)
                .forEach(vertex ->
                        reach[vertex.header().member()] = vertex.header().counter());
        for (int i = signed.size() - 1; i >= 0; i--) {
            if (isWithin(signed.get(i), reach)) {
                Clocks.raise(reach, signed.get(i).header().edges());
            }
        }
        for (SignedVertex vertex : signed) {
            if (isWithin(vertex, reach)) {
                viewer.feed(viewer.peers().get(0), vertex);
                story.scheduler.runFor(1);
            }
        }
        story.scheduler.runFor(10);
    }

    /** Shows everything to everyone. */
    void showAll() {
        story.cluster.replicas().forEach(viewer -> show(viewer, signed.toArray(SignedVertex[]::new)));
    }

    private static boolean isWithin(SignedVertex vertex, int[] reach) {
        return vertex.header().counter() <= reach[vertex.header().member()];
    }
}
