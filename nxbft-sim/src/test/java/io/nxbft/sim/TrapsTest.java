package io.nxbft.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.core.host.Mark;
import io.nxbft.core.message.Message;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.internal.federation.Origin;
import io.nxbft.sim.client.Call;
import io.nxbft.sim.cluster.Conduct;
import io.nxbft.sim.cluster.Disk;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.cluster.Shape;
import io.nxbft.sim.cluster.Tally;
import io.nxbft.sim.fault.Boaster;
import io.nxbft.sim.fault.Forger;
import io.nxbft.sim.fault.Operators;
import io.nxbft.sim.fault.Secretive;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The traces that the rules of setup and recovery are there for. Where one member is faulty, it is c. */
class TrapsTest {
    @Test
    void onlyOneMemberKnowsOfARejoinWhenTheOthersBeginARestart() {
        Story story = Story.running(1, Shape.roomy(3));
        story.dropVotes(Origin.Kind.COMMIT, story.a, story.b);
        story.network.drop((from, to, message) -> message instanceof Message.Records);
        story.a.restart();
        story.until(() -> story.cluster.newestEpoch() == 2);
        story.b.restart();
        story.until(story.a, Mark.RESTART_PROPOSED);

        story.endsWell();

        assertThat(story.a.count(Mark.RESTART_ABANDONED)).isPositive();
    }

    @Test
    void oneMemberLosesItsDiskWhileAnotherRestarts() {
        Story story = Story.running(1, Shape.roomy(3));
        story.a.wipe();
        story.b.kill();

        story.endsWell();

        assertThat(story.a.count(Mark.SEED_RECEIVED)).isOne();
        assertThat(story.a.count(Mark.RESTART_SIGNED)).isPositive();
    }

    @Test
    void anInventedSeedIsRefused() {
        Story story = Story.running(1, Shape.roomy(3));
        story.c.setConduct(new Forger(story.cluster, story.c));
        story.network.drop((from, to, message) -> from.equals("b") && message instanceof Message.HandedSeed);
        story.a.wipe();
        story.a.start();
        story.until(story.a, Mark.SEED_REFUSED);

        story.endsWell();

        assertThat(story.a.count(Mark.SEED_RECEIVED)).isOne();
    }

    @Test
    void twoSetupsAreCertifiedAndEachIsShownToOneMember() {
        Story story = new Story(1, Shape.roomy(3), member -> new Tally());
        story.c.setConduct(new Secretive(story.cluster, story.c));
        story.cluster.replicas().forEach(Replica::start);
        story.until(story.a, Mark.SETUP_ABORTED);
        assertThat(story.a.status().detail()).contains("a signature on the first record from c");
        Disk withTheFirst = story.c.disk().copy();

        story.c.wipe();
        story.c.setConduct(Conduct.HONEST);
        story.dropVotes(Origin.Kind.SETUP, story.a);
        story.network.drop((from, to, message) -> to.equals("a")
                && message instanceof Message.Records answer
                && answer.certificates().get(0).number() > 1);
        story.c.start();
        story.until(story.b::isActive);
        story.serve(story.b);
        story.c.damage("goes back to the first record", old -> withTheFirst);
        story.network.setCut("b", "c", true);
        story.c.start();
        story.until(() -> story.a.status().epoch() == 1);
        story.scheduler.runFor(2000);

        story.endsWell();

        assertThat(story.a.count(Mark.EPOCH_ABANDONED)).isOne();
    }

    @Test
    void evidenceExpiresBetweenOneClockAndAnother() {
        Story story = Story.running(1, Shape.roomy(3));
        story.cluster.referee().allowSkew(500);
        story.a.setSkewMillis(-500);
        story.b.setSkewMillis(500);
        story.c.setEvidenceMillis(400);
        story.c.restart();
        story.scheduler.runFor(3000);
        story.a.setSkewMillis(500);
        story.serve(story.a);
        story.c.setEvidenceMillis(0);
        story.c.restart();

        story.endsWell();

        assertThat(story.a.count(Mark.REJOIN_ORDERED)).isPositive().isEqualTo(story.b.count(Mark.REJOIN_ORDERED));
    }

    @Test
    void theTailRemovesAMember() {
        Story story = Story.running(1, Shape.roomy(4));
        Operators operators = new Operators(story.cluster);
        story.dropVotes(Origin.Kind.COMMIT, story.cluster.replicas().toArray(Replica[]::new));
        operators.change(List.of(story.c));
        story.until(story.a, Mark.EPOCH_ENDED);
        story.cluster.replicas().forEach(Replica::restart);
        story.until(() -> story.cluster.newestEpoch() > 1);
        story.network.heal();
        story.until(() -> operators.isDone() && story.c.isRetired());

        story.endsWell();

        assertThat(story.a.count(Mark.CHANGE_LEFT_PENDING)).isPositive();
        assertThat(story.cluster.members()).containsExactly("a", "b", "d");
    }

    @Test
    void aHugeNumberCannotUseUpTheEpochs() {
        Story story = Story.running(1, Shape.roomy(3));
        story.c.setConduct(new Boaster(story.cluster, story.c));
        story.cluster.replicas().forEach(Replica::restart);
        story.scheduler.runFor(10_000);

        story.endsWell();

        assertThat(story.cluster.newestEpoch()).isBetween(1000L, 12_000L);
    }

    @Test
    void aRequestIsProposedAgainAfterASnapshotThatHoldsIt() {
        Story story = Story.running(1, Shape.tiny(3));
        // An epoch that ended before it had ordered the request would leave nothing to run twice.
        story.b.requestSnapshot();
        story.scheduler.runFor(300);
        boolean[] deaf = {false};
        story.network.drop((from, to, message) -> {
            deaf[0] |= from.equals("a")
                    && message instanceof SignedVertex vertex
                    && !vertex.requests().isEmpty();
            return deaf[0] && to.equals("a");
        });
        Call call = story.call(story.a, 25_000);
        while (story.b.count(Mark.LOG_PRUNED) < 12) {
            story.serve(story.b);
        }
        assertThat(story.cluster.ledger().hasRun(call.request())).isTrue();

        story.endsWell();

        assertThat(call.verdict()).isEqualTo(Call.Verdict.EXECUTED);
        assertThat(story.a.count(Mark.SNAPSHOT_FETCHED)).isOne();
        assertThat(story.a.count(Mark.REQUEST_PROPOSED_AGAIN)).isPositive();
    }

    @Test
    void whatIsInAVertexWhenTheQuorumIsLostIsNeverCalledNotExecuted() {
        Story story = Story.running(1, Shape.roomy(3));
        story.serve(story.a);
        story.scheduler.runFor(100);
        Call signed = story.call(story.a, 3000);
        story.until(story.a, Mark.VERTEX_SIGNED);
        story.b.losePower();
        story.c.losePower();
        story.scheduler.runFor(1000);
        Call later = story.call(story.a, 3000);
        story.until(later::isDone);
        assertThat(story.a.status().waitingFor()).containsExactly("b", "c");

        story.endsWell();

        assertThat(List.of(signed.verdict(), later.verdict()))
                .containsExactly(Call.Verdict.UNKNOWN, Call.Verdict.NOT_EXECUTED);
    }

    @Test
    void aMemberThatIsAlwaysLastDoesNotKeepTheFederationBusy() {
        Story story = Story.running(1, Shape.roomy(3));
        story.network.setLag("a", "c", 40);
        story.network.setLag("b", "c", 40);
        story.serve(story.a);
        story.scheduler.runFor(2000);
        long signed = story.cluster.count(Mark.VERTEX_SIGNED);

        story.scheduler.runFor(10_000);

        assertThat(story.cluster.count(Mark.VERTEX_SIGNED)).isEqualTo(signed);
    }
}
