package io.nxbft.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Finding;
import io.nxbft.core.host.Mark;
import io.nxbft.core.message.Message;
import io.nxbft.core.message.ReleasedShares;
import io.nxbft.enclave.Enclave;
import io.nxbft.enclave.KeyClaim;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Rules;
import io.nxbft.sim.cluster.Disk;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.cluster.Shape;
import io.nxbft.sim.cluster.Tally;
import io.nxbft.sim.fault.Operators;
import io.nxbft.sim.fault.ShareForger;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The seed outlives all its seals, and members that wait outlive their evidence. */
class SeedSharesTest {
    private static final long EVIDENCE_MILLIS = 45_000;

    @ParameterizedTest
    @ValueSource(ints = {3, 4, 5})
    void aRestartOfAllNeedsNoSeal(int members) {
        Story story = Story.running(1, Shape.tiny(members));
        loseAllSeals(story);

        story.endsWell();

        assertThat(story.cluster.count(Mark.SEED_RECOVERED)).isPositive();
        assertThat(story.cluster.count(Mark.FALSE_SHARE_NAMED)).isZero();
    }

    @Test
    void theSharesAreOnDiskBeforeTheFirstRecordIsSigned() {
        Story story = new Story(1, Shape.roomy(3), member -> new Tally());
        story.cluster.replicas().forEach(Replica::start);
        story.until(() -> story.cluster.newestEpoch() > 0);
        story.scheduler.runFor(20);
        loseAllSeals(story);

        story.endsWell();

        assertThat(story.cluster.count(Mark.SEED_RECOVERED)).isPositive();
    }

    @Test
    void fewerThanAQuorumGetNothingAndSayWhomTheyLack() {
        Story story = Story.running(1, Shape.roomy(5));
        loseAllSeals(story);
        List<Finding> raised = findings(story.a);
        story.a.start();
        story.b.start();

        story.until(() -> raised.stream().anyMatch(finding -> finding.subject().equals("seed-lost")));

        assertThat(story.a.status().detail()).contains("2 of the 3 shares");
        assertThat(story.a.status().waitingFor()).containsExactly("c", "d", "e");
        story.c.start();
        story.until(() -> story.cluster.count(Mark.SEED_RECOVERED) > 0);
        story.endsWell();
    }

    @ParameterizedTest
    @EnumSource
    void aFalseShareIsNamedAndTheTrueOnesSuffice(ShareForger.Lie lie) {
        Story story = Story.running(1, Shape.roomy(3));
        loseAllSeals(story);
        List<Finding> raised = findings(story.a);
        story.c.setConduct(new ShareForger(story.cluster, lie));
        story.network.drop((from, to, message) -> to.equals("c") && message instanceof ReleasedShares);
        story.a.start();
        story.c.start();

        story.until(story.a, Mark.FALSE_SHARE_NAMED);
        story.b.start();
        story.until(() -> story.cluster.count(Mark.SEED_RECOVERED) > 0);

        assertThat(raised)
                .filteredOn(finding -> finding.subject().equals("false-share"))
                .extracting(Finding::detail)
                .containsExactly("a false share of the seed came from c");
        story.endsWell();
    }

    @Test
    void aShareGoesOnlyToAnEnclaveWhoseEvidenceHolds() {
        Story story = Story.running(1, Shape.roomy(3));
        loseAllSeals(story);
        Set<String> recipients = new HashSet<>();
        story.network.drop((from, to, message) -> message instanceof ReleasedShares && recipients.add(to));
        story.c.setEvidenceMillis(-1);
        story.cluster.replicas().forEach(Replica::start);

        story.until(() -> story.cluster.count(Mark.SEED_RECOVERED) > 0);
        story.scheduler.runFor(2000);

        assertThat(recipients).containsExactlyInAnyOrder("a", "b");
    }

    @Test
    void oldSharesStayUntilAMemberThatWasDownDuringAChangeHasItsNewOne() {
        Story story = Story.running(1, Shape.roomy(3));
        story.c.kill();
        amend(story, story.cluster.charter().rules().with(Rules.Ordering.PILOT));
        story.scheduler.runFor(2000);
        assertThat(story.a.disk().shareCount()).isEqualTo(2);

        // Only the share from before the change is common to a and c.
        loseAllSeals(story);
        story.a.start();
        story.c.start();
        story.until(() -> story.cluster.count(Mark.SEED_RECOVERED) > 0);
        story.endsWell();

        assertThat(story.cluster.replicas()).allMatch(replica -> replica.disk().shareCount() == 1);
    }

    @Test
    void theSharesFollowTheMembersUntilNoFounderIsLeft() {
        Story story = Story.running(1, Shape.roomy(3));
        Operators operators = new Operators(story.cluster);
        operators.replaceFounders();
        story.until(operators::isDone);
        List.of(story.a, story.b, story.c).forEach(Replica::retire);
        loseAllSeals(story);

        story.endsWell();

        assertThat(story.cluster.count(Mark.SEED_RECOVERED)).isPositive();
    }

    @Test
    void aLeaverGivesItsShareIfAllSealsAreLostBeforeItsSuccessorHasOne() {
        Story story = Story.running(1, Shape.roomy(3));
        Replica d = story.cluster.addReplica();
        story.network.drop((from, to, message) -> List.of("c", "d").contains(to)
                && (message instanceof Message.RecordVote
                        || story.cluster.charter().revision() > 0));
        new Operators(story.cluster).replace(story.b, d);
        story.until(() -> story.a.disk().shareCount() == 2);
        story.scheduler.runFor(500);
        loseAllSeals(story);
        assertThat(d.disk().shareCount()).isZero();
        story.network.heal();

        List.of(story.a, story.b, d).forEach(Replica::start);

        story.until(() -> story.cluster.count(Mark.SEED_RECOVERED) > 0);
        story.endsWell();
        assertThat(story.cluster.count(Mark.FALSE_SHARE_NAMED)).isZero();
    }

    @Test
    void aBackupDoesNotShowItsMakersShare() {
        Story story = Story.running(1, Shape.roomy(3));
        Enclave enclave = story.a.enclave();
        KeyClaim claim = KeyClaim.sign(
                story.cluster.charter().digest(), "a", new KeyClaim.FetchSeed(), enclave.attest(), story.a.key());
        Disk backup = story.a.disk().copyForAnother();

        assertThat(backup.shareCount()).isOne();
        assertThat(backup.shows(enclave.takeShare(0, claim).content())).isFalse();
    }

    @Test
    void aMemberThatStartsFromAnothersBackupTakesItsOwnShare() {
        Story story = Story.running(1, Shape.roomy(3));
        Disk backup = story.a.disk().copyForAnother();
        story.b.damage("starts from the backup of a", lost -> backup);
        story.endsWell();
        loseAllSeals(story);

        story.a.start();
        story.b.start();

        story.until(() -> story.cluster.count(Mark.SEED_RECOVERED) + story.cluster.count(Mark.FALSE_SHARE_NAMED) > 0);
        assertThat(story.cluster.count(Mark.FALSE_SHARE_NAMED)).isZero();
        assertThat(story.b.disk().shareCount()).isOne();
        story.endsWell();
    }

    @Test
    void theSharesOutliveANewReplicaKey() {
        Story story = Story.running(1, Shape.roomy(3));
        Operators operators = new Operators(story.cluster);
        operators.rotateKey(story.a);
        story.until(operators::isDone);
        story.endsWell();
        loseAllSeals(story);

        story.a.start();
        story.b.start();

        story.until(() -> story.cluster.count(Mark.SEED_RECOVERED) > 0);
    }

    @Test
    void aReleasedFederationGetsItsSharesWithProtocolTwo() {
        Story story = Story.running(1, Shape.roomy(3).under(Rules.PROTOCOL_1));
        assertThat(story.cluster.replicas()).allMatch(replica -> replica.disk().shareCount() == 0);
        amend(story, Rules.DEFAULT);
        story.serve(story.a);
        loseAllSeals(story);

        story.endsWell();

        assertThat(story.cluster.count(Mark.SEED_RECOVERED)).isPositive();
    }

    @Test
    void underProtocolOneTheStatusSaysThatTheSeedWillNotComeBackByItself() {
        Story story = Story.running(1, Shape.roomy(3).under(Rules.PROTOCOL_1));
        loseAllSeals(story);
        List<Finding> raised = findings(story.a);
        story.cluster.replicas().forEach(Replica::start);

        story.scheduler.runFor(12_000);

        assertThat(raised)
                .anyMatch(finding -> finding.blocking()
                        && finding.detail().contains("protocol 1 has no shares")
                        && finding.remedy().contains("firmware"));
    }

    @Test
    void aRestartThatWaitsLongerThanEvidenceLastsStillEnds() {
        Story story = Story.running(1, Shape.roomy(3));
        loseAllSeals(story);
        story.cluster.replicas().forEach(replica -> replica.setEvidenceMillis(EVIDENCE_MILLIS));
        story.a.start();
        story.scheduler.runFor(2 * EVIDENCE_MILLIS);
        story.b.start();
        story.until(story.a, Mark.RESTART_PROPOSED);
        // Their attempt is now above the one that c will begin with, and c follows only proposals whose evidence holds.
        story.a.restart();
        story.until(story.a, Mark.RESTART_PROPOSED);
        story.scheduler.runFor(2 * EVIDENCE_MILLIS);

        story.endsWell();
    }

    @Test
    void aRejoinIsReplayedAlikeLongAfterItsEvidenceHasExpired() {
        Story story = Story.running(1, Shape.roomy(3));
        story.c.setEvidenceMillis(EVIDENCE_MILLIS);
        story.c.restart();
        story.endsWell();
        story.scheduler.runFor(2 * EVIDENCE_MILLIS);

        story.a.wipe();
        story.endsWell();

        assertThat(story.a.count(Mark.REJOIN_ATTESTATION_REFUSED)).isZero();
    }

    private static void loseAllSeals(Story story) {
        for (Replica replica : story.cluster.replicas()) {
            replica.losePower();
            replica.disk().breakSeals();
        }
    }

    private static void amend(Story story, Rules rules) {
        Charter current = story.cluster.charter();
        Charter next = current.next(current.members(), current.application(), current.policy())
                .under(rules, current.limits());
        Operators operators = new Operators(story.cluster);
        operators.declare(story.a, story.a, next);
        operators.declare(story.b, story.a, next);
        story.until(() -> story.cluster.charter().equals(next));
    }

    private static List<Finding> findings(Replica replica) {
        List<Finding> raised = new ArrayList<>();
        replica.watch(effect -> {
            if (effect instanceof Effect.Raise raise) {
                raised.add(raise.finding());
            }
        });
        return raised;
    }
}
