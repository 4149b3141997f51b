package io.nxbft.sim;

import static io.nxbft.sim.Stage.A;
import static io.nxbft.sim.Stage.B;
import static io.nxbft.sim.Stage.C;
import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.core.host.Mark;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.Message;
import io.nxbft.core.message.Motion;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.federation.Rules;
import io.nxbft.sim.client.Call;
import io.nxbft.sim.cluster.Conduct;
import io.nxbft.sim.cluster.Convergence;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.cluster.Shape;
import io.nxbft.sim.cluster.Tally;
import io.nxbft.sim.fault.Concealer;
import io.nxbft.sim.fault.HandSigner;
import io.nxbft.sim.fault.HostileHost;
import io.nxbft.sim.fault.JunkRejoiner;
import io.nxbft.sim.fault.PilotHunter;
import io.nxbft.sim.fault.RogueAuthor;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The traces that the rules of ordering by a pilot are there for, besides the five of {@link PilotAttacks}. */
class PilotTrapsTest {
    @Test
    void aMemberThatDoesNotYetKnowThePilotLosesNoVote() {
        Story story = PilotAttacks.running(1, 5);
        story.cluster.referee().watchVotes();
        story.cluster.replicas().forEach(replica -> replica.setPace(20, 0));
        story.network.setDelay(new PilotHunter(story.cluster, 200));
        int[] unsynced = {0};
        story.network.drop((from, to, message) -> {
            unsynced[0] +=
                    message instanceof SignedVertex vertex && vertex.header().has(Header.UNSYNCED) ? 1 : 0;
            return false;
        });
        while (story.cluster.count(Mark.PILOT_REPLACED) < 15) {
            story.cluster.replicas().forEach(replica -> story.call(replica, 5000));
            story.scheduler.runFor(300);
        }
        story.cluster.replicas().forEach(Replica::losePower);
        story.endsWell();
        assertThat(unsynced[0]).isPositive();
    }

    @Test
    void aVertexThatSaysItIsUnsyncedIsNoVote() {
        Stage stage = Stage.where(1, any -> true);
        stage.show(stage.story.c, stage.sign(B, 1, Header.UNSYNCED, null, stage.at(A, 1)));
        assertThat(stage.story.c.count(Mark.CANDIDATE_VOTED)).isZero();
        stage.show(stage.story.c, stage.sign(B, 1));
        assertThat(stage.story.c.count(Mark.CANDIDATE_VOTED)).isOne();
    }

    @Test
    void votesThatWereToldOnlyToMembersWhoThenFellSilentAreFetched() {
        Story story = PilotAttacks.running(1, 5);
        story.serve(story.c);
        story.scheduler.runFor(100);
        story.network.drop((from, to, message) -> to.equals("c") && from.compareTo("c") > 0);
        // The pilot has its quorum and rests, and c has two votes of three.
        story.b.kill();
        long asked = story.c.count(Mark.BACKFILL_ASKED);
        Call call = story.call(story.c, 3000);
        story.until(call::isDone);
        assertThat(call.verdict()).isEqualTo(Call.Verdict.EXECUTED);
        assertThat(story.c.count(Mark.BACKFILL_ASKED)).isGreaterThan(asked);
    }

    @Test
    void aPilotThatSignsEmptyVerticesForEverKeepsNobodyBusy() {
        Story story = PilotAttacks.running(1, 3);
        HandSigner pilot = takeOver(story, story.a);
        long signed = story.cluster.count(Mark.VERTEX_SIGNED);
        for (int i = 0; i < 200; i++) {
            int round = pilot.highestRound();
            pilot.release(pilot.sign(round, pilot.edgesUpTo(round), null, List.of()));
            story.scheduler.runFor(50);
        }
        assertThat(story.b.pilot()).isEqualTo("a");
        assertThat(story.cluster.count(Mark.VERTEX_SIGNED)).isEqualTo(signed);
        assertThat(story.b.held(1).stream()
                        .filter(vertex ->
                                vertex.header().member() == A && vertex.header().round() == pilot.highestRound()))
                .hasSizeBetween(1, 32);
        story.serve(story.b);
    }

    @Test
    void aCandidateThatWaitsForItsSyncIsInThePilotsProposal() {
        Story story = PilotAttacks.running(1, 3);
        story.serve(story.a);
        story.b.kill();
        story.a.setRaceMillis(100);
        EpochRecord epoch = story.cluster.referee().newest();
        Call call = story.call(story.a, 5000);
        story.until(story.a, Mark.VERTEX_SIGNED);
        // b has lost its key, and c says that it has.
        for (Replica asker : List.of(story.b, story.c)) {
            story.a.feed(asker.name(), new Message.Claim(JunkRejoiner.claim(epoch, asker, story.cluster.dice())));
        }
        story.network.drop(
                (from, to, message) -> message instanceof Message.Propose || message instanceof Message.Claim);
        story.until(call::isDone);
        story.until(() -> story.a.count(Mark.RESTART_PROPOSED) > 0);
        assertThat(call.verdict()).isEqualTo(Call.Verdict.EXECUTED);
        story.c.wipe();
        story.endsWell();
    }

    @Test
    void aClockThatNamesARootWithoutItsHistoryIsClosed() {
        Stage stage = Stage.where(1, script -> {
            script.race(B, C, 2, 13);
            return script.coin(3) == B;
        });
        Story story = stage.story;
        stage.show(story.c, stage.at(C, 13));
        story.cluster.replicas().forEach(Replica::kill);
        story.a.setConduct(Conduct.HONEST);
        story.b.setConduct(Conduct.HONEST);
        story.c.setConduct(new Concealer(story.c, clock -> new int[] {0, 0, clock[C]}));
        story.cluster.replicas().forEach(Replica::start);
        // Nobody fetches anything before it has proposed.
        story.until(
                () -> story.cluster.replicas().stream().allMatch(replica -> replica.count(Mark.RESTART_PROPOSED) > 0));
        story.network.heal();
        story.until(() -> story.cluster.newestEpoch() > 1);
        assertThat(story.cluster.referee().newest().parent().reach()[B]).isEqualTo(12);
        story.endsWell();
    }

    @Test
    void anEpochThatEndsAtACandidateWhichIsAlsoARootHasOneSuccessor() {
        Stage stage = Stage.where(1, script -> {
            script.sign(A, 2, 0, new Motion.Snapshot(), script.at(B, 1));
            script.sign(B, 2, script.at(A, 1));
            script.race(A, B, 3, 12);
            return script.coin(3) == A;
        });
        Story story = stage.story;
        Set<Digest> records = new HashSet<>();
        story.network.drop((from, to, message) -> {
            if (message instanceof Message.RecordVote vote) {
                records.add(vote.record());
            }
            return message instanceof Message.RecordVote;
        });
        stage.show(story.a, stage.at(B, 9));
        assertThat(story.a.count(Mark.EPOCH_ENDED)).as("ended before round 9").isZero();
        stage.show(story.a, stage.at(B, 10));
        // It has the whole wave, and so the committed root, when it first looks.
        story.c.setPaused(true);
        stage.show(story.c, stage.at(A, 12), stage.at(B, 12));
        story.c.setPaused(false);
        story.scheduler.runFor(300);
        assertThat(story.cluster.count(Mark.EPOCH_ENDED)).isEqualTo(2);
        assertThat(records).hasSize(1);
        story.network.heal();
        story.until(() -> story.cluster.newestEpoch() > 1);
        assertThat(story.cluster.referee().newest().parent().wave()).isZero();
    }

    @Test
    void aFirstPilotThatMovesInEveryEpochStarvesNobodySlower() {
        Story story = Story.running(1, Shape.tiny(3).under(Rules.DEFAULT));
        new HostileHost(
                        story.cluster,
                        story.a,
                        List.of(new RogueAuthor(story.cluster, story.a, RogueAuthor.Manner.MOVES_FIRST)))
                .turn();
        story.network.setLag("c", "a", 10);
        story.network.setLag("c", "b", 10);
        Convergence convergence = new Convergence(story.cluster, () -> Tally.command(story.cluster.dice()));
        for (int i = 0; i < 40; i++) {
            convergence.demandProgress(story.c, 2000);
        }
        assertThat(story.b.count(Mark.MOTION_PAUSED) + story.b.count(Mark.REJOIN_ATTESTATION_REFUSED))
                .isGreaterThan(3);
    }

    @Test
    void aRootThatNamesOneVertexOfItsOwnRoundReachesAllThatVertexDoes() {
        Stage stage = Stage.where(1, script -> {
            script.race(B, C, 2, 5);
            script.sign(A, 6, script.at(B, 5), script.at(C, 5));
            script.sign(B, 6, script.at(C, 5));
            script.race(A, B, 7, 9);
            script.sign(C, 9, script.at(B, 9));
            script.race(B, C, 10, 12);
            return script.coin(3) == C;
        });
        stage.show(stage.story.b, stage.at(B, 12), stage.at(C, 12));
        assertThat(stage.story.b.count(Mark.CANDIDATE_JUDGED)).isPositive();
        assertThat(stage.story.b.count(Mark.PILOT_REPLACED)).isZero();
        assertThat(stage.story.b.pilot()).isEqualTo("a");
    }

    @ParameterizedTest
    @EnumSource
    void aHostilePilotKeepsNobodysRequestsOut(RogueAuthor.Manner manner) {
        Story story = PilotAttacks.running(1, 3);
        new HostileHost(story.cluster, story.a, List.of(new RogueAuthor(story.cluster, story.a, manner))).turn();
        story.scheduler.runFor(300);
        assertThat(story.b.pilot()).isEqualTo("a");
        Convergence convergence = new Convergence(story.cluster, () -> Tally.command(story.cluster.dice()));
        for (int i = 0; i < 5; i++) {
            story.cluster.correct().forEach(replica -> convergence.demandProgress(replica, 1000));
            story.scheduler.runFor(1500);
        }
        story.endsWell();
    }

    private static HandSigner takeOver(Story story, Replica replica) {
        HandSigner hand = new HandSigner(story.cluster, replica);
        replica.setConduct(hand);
        assertThat(hand.takeOver()).isTrue();
        story.scheduler.runFor(100);
        return hand;
    }
}
