package io.nxbft.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Mark;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.internal.federation.Rules;
import io.nxbft.sim.client.Call;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.cluster.Shape;
import io.nxbft.sim.fault.HandSigner;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** After an idle spell that outlasts every deadline, a correct member's first request runs at the right time. */
class FreshTimeTest {
    private static final long IDLE_MILLIS = 400_000;

    @ParameterizedTest
    @CsvSource({"PILOT,a", "PILOT,b", "WAVES,a"})
    void aMemberThatAnswersFirstAndStampsOldTimesGetsNoRequestRefused(Rules.Ordering ordering, String hostile) {
        Story story = Story.running(1, Shape.roomy(3).under(Rules.DEFAULT.with(ordering)));
        Replica liar = story.cluster.replica(hostile);
        Replica far = liar.equals(story.a) ? story.b : story.c;
        Replica through = liar.equals(story.a) ? story.c : story.a;
        HandSigner hand = new HandSigner(story.cluster, liar);
        liar.setConduct(hand);
        assertThat(hand.takeOver()).isTrue();
        story.cluster.members().forEach(member -> story.network.setLag(far.name(), member, 40));
        story.scheduler.runFor(IDLE_MILLIS);
        liar.setSkewMillis(-IDLE_MILLIS);
        liar.watch(effect -> {
            if (effect instanceof Effect.Append append
                    && append.vertex().header().member()
                            == hand.epoch().charter().indexOf(through.name())) {
                story.scheduler.after(1, () -> {
                    int round = hand.highestRound();
                    int[] edges = hand.edgesUpTo(ordering == Rules.Ordering.PILOT ? round : round - 1);
                    if (hand.allows(round, edges)) {
                        hand.release(hand.sign(round, edges, null, List.of()));
                    }
                });
            }
        });

        assertRunsAtOnce(story, through);
    }

    @Test
    void anAskWhoseRequestWasTurnedAwayDoesNotServeALaterOne() {
        Story story = PilotAttacks.running(1, 3);
        story.scheduler.runFor(5000);
        story.network.drop((from, to, message) -> message instanceof SignedVertex);
        Call turnedAway = story.call(story.a, 8000);
        story.until(turnedAway::isDone);
        story.network.heal();
        story.scheduler.runFor(IDLE_MILLIS);
        assertThat(story.a.count(Mark.REQUEST_REFUSED)).isPositive();
        assertThat(story.a.pilot()).isEqualTo("a");

        assertRunsAtOnce(story, story.a);
    }

    private static void assertRunsAtOnce(Story story, Replica through) {
        List<Long> times = new ArrayList<>();
        through.watch(effect -> {
            if (effect instanceof Effect.Execute execute
                    && execute.commit().entries().stream()
                            .anyMatch(entry -> entry.vertex().requestBytes() > 0)) {
                times.add(execute.commit().timeMillis());
            }
        });
        long sentAtMillis = story.scheduler.wallMillis();
        Call call = story.call(through, 5000);
        story.until(call::isDone);

        assertThat(times).isNotEmpty().allMatch(time -> time > sentAtMillis - 2000);
        assertThat(call.verdict()).isEqualTo(Call.Verdict.EXECUTED);
    }
}
