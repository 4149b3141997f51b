package io.nxbft.sim;

import static io.nxbft.sim.Stage.A;
import static io.nxbft.sim.Stage.B;
import static io.nxbft.sim.Stage.C;

import io.nxbft.core.message.SignedVertex;
import io.nxbft.internal.federation.Rules;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.cluster.Shape;
import java.util.stream.IntStream;

/** Like {@link Attacks}, for the rules of ordering by a pilot. The first pilot is a. */
public final class PilotAttacks {
    private PilotAttacks() {}

    static Story running(long seed, int members) {
        return Story.running(seed, Shape.roomy(members).under(Rules.DEFAULT));
    }

    public static void aPilotThatNobodyHearsVotesForItself(long seed) {
        Stage stage = Stage.where(seed, script -> {
            script.race(B, C, 2, 12);
            return script.coin(3) != A;
        });
        stage.showAll();
    }

    /** The deadline is round 9. The judge names b's first vertex of round 8, and only its second reaches the candidate. */
    public static void aVoteComesOneRoundTooLate(long seed) {
        Stage stage = Stage.where(seed, script -> {
            script.race(A, B, 2, 4);
            script.sign(C, 4, script.at(A, 3), script.at(B, 3));
            script.race(B, C, 5, 8);
            script.sign(A, 9, script.at(B, 8), script.at(C, 8));
            script.sign(C, 9, script.at(B, 8));
            script.race(A, C, 10, 12);
            return script.coin(3) == C;
        });
        stage.show(stage.story.b, stage.sign(B, 8, stage.at(A, 4)));
        stage.show(stage.story.c, stage.at(A, 12), stage.at(C, 12));
        stage.showAll();
    }

    /** In each round of a wave, since one of them is synced anyway. */
    public static void powerCutRightAfterAReply(long seed) {
        Story story = running(seed, 3);
        for (int replies = 1; replies <= 24; replies++) {
            IntStream.range(0, 1 + replies % 4).forEach(unused -> story.serve(story.b));
            story.cluster.replicas().forEach(Replica::losePower);
            story.cluster.replicas().forEach(Replica::start);
            story.cluster.awaitActive();
        }
        story.endsWell();
    }

    /** Only c knows of its own vote, on which it has replied. */
    public static void theOnlyVoterRepliesAndThenHidesItsVote(long seed) {
        Story story = running(seed, 3);
        story.b.kill();
        boolean[] sent = {false};
        story.network.drop((from, to, message) -> {
            boolean hidden = sent[0] && from.equals("c");
            sent[0] |= from.equals("c")
                    && message instanceof SignedVertex vertex
                    && !vertex.requests().isEmpty();
            return hidden;
        });
        story.serve(story.c);
        story.a.losePower();
        story.c.wipe();
        story.endsWell();
    }

    /** The root of wave 3 misses the candidate, and only b's second vertex of round 12 supports it. That of wave 4 passes it by. */
    public static void aSecondVertexOfTheFourthRoundReachesTheRoot(long seed) {
        Stage stage = Stage.where(seed, script -> {
            script.race(B, C, 2, 9);
            script.sign(A, 9, script.at(B, 8), script.at(C, 8));
            script.race(A, B, 10, 12);
            script.sign(C, 12, script.at(A, 11), script.at(B, 11));
            script.sign(A, 13, script.at(B, 12));
            script.sign(C, 13, script.at(B, 12));
            script.race(A, C, 14, 16);
            return script.coin(3) == C && script.coin(4) == A;
        });
        stage.show(stage.story.b, stage.sign(B, 12, stage.at(C, 12)));
        stage.show(stage.story.c, stage.at(A, 16), stage.at(C, 16));
        stage.showAll();
    }
}
