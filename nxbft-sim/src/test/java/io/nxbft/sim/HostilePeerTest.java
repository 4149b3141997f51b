package io.nxbft.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.api.Principal;
import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Settings;
import io.nxbft.core.message.Message;
import io.nxbft.core.message.Motion;
import io.nxbft.core.message.Request;
import io.nxbft.enclave.Attestation;
import io.nxbft.enclave.KeyClaim;
import io.nxbft.enclave.Proposal;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.federation.Limit;
import io.nxbft.internal.federation.Limits;
import io.nxbft.internal.federation.Rules;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.SessionId;
import io.nxbft.sim.client.Client;
import io.nxbft.sim.cluster.Conduct;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.cluster.Shape;
import io.nxbft.sim.fault.Boaster;
import io.nxbft.sim.fault.HandSigner;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One member with a sound enclave tries to stop the others, or to make them work for it. It is c. */
class HostilePeerTest {
    private static final int MIB = 1 << 20;

    static List<Rules> protocol2() {
        return List.of(Rules.DEFAULT, Rules.DEFAULT.with(Rules.Ordering.WAVES));
    }

    static List<Rules> allRules() {
        return Stream.concat(Stream.of(Rules.PROTOCOL_1), protocol2().stream()).toList();
    }

    @ParameterizedTest
    @MethodSource("protocol2")
    void aRejoinWithJunkEvidenceEndsNoEpoch(Rules rules) {
        Story story = Story.running(1, Shape.roomy(3).under(rules));
        HandSigner hand = takeOver(story);
        long epoch = story.cluster.newestEpoch();

        for (int i = 0; i < 10; i++) {
            signNext(hand, junkRejoin(story, hand.epoch()), List.of());
            IntStream.range(0, 3).forEach(unused -> story.serve(story.a));
            story.scheduler.runFor(300);
        }

        assertThat(story.a.count(Mark.REJOIN_ATTESTATION_REFUSED)).isBetween(2L, 5L);
        assertThat(story.cluster.newestEpoch()).isEqualTo(epoch);
        story.endsWell();
    }

    @ParameterizedTest
    @MethodSource("protocol2")
    void aMemberThatKeepsRejoiningEndsFewEpochsAndDelaysNoOther(Rules rules) {
        Story story = Story.running(2, Shape.roomy(3).under(rules));
        long epoch = story.cluster.newestEpoch();
        long untilMillis = story.scheduler.nowMillis() + 60_000;
        while (story.scheduler.nowMillis() < untilMillis) {
            story.c.restart();
            story.until(story.c::isActive);
        }
        assertThat(story.cluster.newestEpoch() - epoch).isBetween(8L, 16L);

        story.b.restart();
        assertThat(story.scheduler.runUntil(story.b::isActive, 1000)).isTrue();
        story.endsWell();
    }

    @ParameterizedTest
    @MethodSource("allRules")
    void falseHeartbeatsKeepNobodyFromCatchingUp(Rules rules) {
        Limits limits = Limits.DEFAULT.with(Limit.EPOCH_VERTICES, 1);
        Story story = Story.running(3, new Shape(3, limits, Settings.DEFAULT, 128).under(rules));
        // The first by name, so that it would be asked first.
        story.a.setConduct(new Conduct() {
            @Override
            public Message outgoing(String peer, Message message) {
                if (!peer.equals("b")) {
                    return message;
                }
                return message instanceof Message.Heartbeat beat
                        ? new Message.Heartbeat(
                                beat.newest(), beat.epoch(), new int[] {9999, 9999, 9999}, 0, 0, 0, true)
                        : null;
            }
        });
        story.network.setCut("b", "c", true);
        IntStream.range(0, 60).forEach(unused -> story.serve(story.c));
        story.network.setCut("b", "c", false);

        long untilMillis = story.scheduler.nowMillis() + 3000;
        while (story.scheduler.nowMillis() < untilMillis) {
            story.serve(story.c);
        }

        assertThat(story.cluster.newestEpoch() - ownEpoch(story.b)).isLessThan(5);
        story.endsWell();
    }

    @ParameterizedTest
    @MethodSource("allRules")
    void anEchoOfAnUnreleasedVertexHarmsNobody(Rules rules) {
        Story story = Story.running(4, Shape.roomy(3).under(rules));
        story.a.setRaceMillis(30);
        story.a.watch(effect -> {
            if (effect instanceof Effect.Append append
                    && append.vertex().header().member() == 0) {
                story.scheduler.after(2, () -> story.a.feed("c", append.vertex()));
            }
        });

        IntStream.range(0, 10).forEach(unused -> story.serve(story.a));

        assertThat(story.a.held(story.cluster.newestEpoch()).stream()
                        .map(vertex -> vertex.header().stamp()))
                .doesNotHaveDuplicates();
        story.endsWell();
    }

    @ParameterizedTest
    @MethodSource("allRules")
    void aFloodOfBadClaimsCostsLittle(Rules rules) {
        Story story = Story.running(5, Shape.roomy(3).under(rules));
        EpochRecord epoch = story.cluster.referee().newest();
        story.c.setConduct(new Conduct() {});
        story.cluster.referee().boundWork();
        KeyClaim junk = junkRejoin(story, epoch).claim();
        List<KeyClaim> forged = Collections.nCopies(
                64,
                new KeyClaim("b", new KeyClaim.Rejoin(epoch.enclaveKey("b")), junk.attestation(), junk.signature()));

        for (int i = 0; i < 1000; i++) {
            Proposal.Terms terms = new Proposal.Terms(epoch.number() + 2 + i, epoch.digest(), List.of());
            story.c.send(
                    "a",
                    new Message.Propose(
                            Proposal.sign(terms, new int[3], junk.attestation(), "c", story.c.key()), forged));
            story.c.send("a", new Message.Claim(junk));
            story.scheduler.runFor(5);
        }

        assertThat(story.a.count(Mark.BUDGET_OVERDRAWN)).isPositive();
        story.serve(story.a);
        story.endsWell();
    }

    @ParameterizedTest
    @MethodSource("protocol2")
    void savedUpVerticesAreOrderedOnlyAsFarAsTheWindow(Rules rules) {
        Limits limits = Limits.DEFAULT.with(Limit.UNORDERED_BYTES, 4 * MIB);
        Story story = Story.running(6, new Shape(3, limits, Settings.DEFAULT, 128).under(rules));
        HandSigner hand = takeOver(story);
        IntStream.range(0, 12).forEach(unused -> story.serve(story.a));
        long[] largestCommit = {0};
        story.a.watch(effect -> {
            if (effect instanceof Effect.Execute execute) {
                largestCommit[0] = Math.max(
                        largestCommit[0],
                        execute.commit().entries().stream()
                                .mapToLong(entry -> entry.vertex().requestBytes())
                                .sum());
            }
        });

        // Its deadline has passed, so it only takes up room.
        Request ballast = Client.request(
                new Principal("c", "ballast"), new Batch(0, new SessionId(0, 0), 0, 0, 0, 1), List.of(new byte[MIB]));
        IntStream.range(0, 10).forEach(unused -> signNext(hand, null, List.of(ballast)));
        IntStream.range(0, 3).forEach(unused -> story.serve(story.a));

        assertThat(largestCommit[0]).isBetween((long) MIB, 4L * MIB);
        assertThat(story.a.count(Mark.VERTEX_INVALID)).isPositive();
        story.endsWell();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void hugeAttemptNumbersDuringAnOutageDoNotDelayTheRestart(boolean forced) {
        Story story = Story.running(7, Shape.roomy(3));
        story.cluster.replicas().forEach(Replica::kill);
        story.c.setConduct(new Boaster(story.cluster, story.c));
        story.a.start();
        story.c.start();
        story.scheduler.runFor(300_000);

        story.c.kill();
        story.b.start();
        if (forced) {
            story.c.retire();
            List.of(story.a, story.b).forEach(replica -> replica.orderRestartWithout(List.of("c")));
        } else {
            story.c.setConduct(Conduct.HONEST);
            story.c.start();
        }

        assertThat(story.scheduler.runUntil(story.b::isActive, 5000)).isTrue();
        story.endsWell();
    }

    private static HandSigner takeOver(Story story) {
        HandSigner hand = new HandSigner(story.cluster, story.c);
        story.c.setConduct(hand);
        story.until(hand::takeOver);
        story.scheduler.runFor(500);
        return hand;
    }

    private static void signNext(HandSigner hand, Motion motion, List<Request> requests) {
        int round = hand.roundOf(hand.member()) + 1;
        int[] edges = hand.edgesUpTo(round - 1);
        if (hand.allows(round, edges)) {
            // A motion needs the last one to have been seen, which only a recent vertex can show.
            int highest = Math.max(round, hand.highestRound());
            int chosen = motion == null ? round : highest;
            hand.release(hand.sign(chosen, hand.edgesUpTo(chosen - 1), motion, requests));
        }
    }

    private static Motion.Rejoin junkRejoin(Story story, EpochRecord epoch) {
        Attestation junk = new Attestation(story.a.key().verifyingKey(), Bytes.EMPTY, Bytes.EMPTY);
        return new Motion.Rejoin(KeyClaim.sign(
                epoch.federation(), "c", new KeyClaim.Rejoin(epoch.enclaveKey("c")), junk, story.c.key()));
    }

    private static long ownEpoch(Replica replica) {
        return replica.status().members().stream()
                .filter(peer -> peer.name().equals(replica.name()))
                .findAny()
                .orElseThrow()
                .epoch();
    }
}
