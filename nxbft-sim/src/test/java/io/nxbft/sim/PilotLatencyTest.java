package io.nxbft.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.internal.federation.Rules;
import io.nxbft.sim.client.Call;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.cluster.Shape;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a request waits for under a pilot, counted in one-way delays of virtual time. */
class PilotLatencyTest {
    private static final int DELAY_MILLIS = 200;

    @ParameterizedTest
    @CsvSource({"3,2", "5,3", "7,3"})
    void aLoneRequestTakesTheLeastDelaysThroughAnyMember(int members, int delays) {
        Story story = distant(1, members);
        for (Replica through : story.cluster.replicas()) {
            story.serve(through);
            assertThat(delaysFor(story, through)).as("through %s", through).isLessThan(delays + 0.5);
        }
        story.endsWell();
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 5})
    void anIdleSpellCostsOneMoreRoundTripAtMost(int members) {
        Story story = distant(2, members);
        story.cluster.referee().setTimely(true);
        for (Replica through : story.cluster.replicas()) {
            story.scheduler.runFor(20_000);
            boolean isFreshAnyway =
                    members == 3 && !through.name().equals(through.status().pilot());
            assertThat(delaysFor(story, through)).isLessThan((members == 3 ? 2.5 : 3.5) + (isFreshAnyway ? 0 : 2));
        }
    }

    @Test
    void aSilentPilotIsReplacedWithinEightRoundTripsInTheMedian() {
        double[] delays = IntStream.range(0, 11)
                .mapToDouble(seed -> {
                    Story story = distant(seed, 3);
                    Replica pilot = story.cluster.replica(story.a.status().pilot());
                    Replica other = pilot.equals(story.a) ? story.b : story.a;
                    story.serve(other);
                    pilot.setPaused(true);
                    double waited = delaysFor(story, other);
                    assertThat(other.status().pilot()).isNotEqualTo(pilot.name());
                    return waited;
                })
                .sorted()
                .toArray();

        assertThat(delays[delays.length / 2]).isLessThan(16);
    }

    private static Story distant(long seed, int members) {
        Story story = Story.running(seed, Shape.roomy(members).under(Rules.DEFAULT));
        for (String from : story.cluster.members()) {
            story.cluster.members().forEach(to -> story.network.setLag(from, to, DELAY_MILLIS));
        }
        return story;
    }

    private static double delaysFor(Story story, Replica through) {
        long startMillis = story.scheduler.nowMillis();
        Call call = story.call(through, 25_000);
        story.until(call::isDone);
        assertThat(call.verdict()).isEqualTo(Call.Verdict.EXECUTED);
        return (story.scheduler.nowMillis() - startMillis) / (double) DELAY_MILLIS;
    }
}
