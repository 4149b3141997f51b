package io.nxbft.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.core.host.Finding;
import io.nxbft.internal.federation.Rules;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.cluster.Shape;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Clocks that jump, or are wrong from the start. */
class WrongClocksTest {
    private static final long DAY_MILLIS = 86_400_000;

    @ParameterizedTest
    @CsvSource({"1,1", "2,1", "3,1", "1,-1", "2,-1", "3,-1"})
    void aJumpNeverReachesAgreedTime(int clocks, int days) {
        Story story = running();
        List<Replica> wrong = story.cluster.replicas().subList(0, clocks);

        wrong.forEach(replica -> replica.setSkewMillis(days * DAY_MILLIS));
        story.scheduler.runFor(5000);
        story.cluster.replicas().forEach(story::serve);
        for (Replica replica : wrong) {
            assertThat(findings(story.c))
                    .contains("the clock of " + replica + " is 24 hours " + (days > 0 ? "ahead" : "behind"));
        }

        wrong.forEach(replica -> replica.setSkewMillis(0));
        story.endsWell();
        assertThat(findings(story.c)).isEmpty();
    }

    @Test
    void membersThatRestartOneByOneWithAWrongClockAreOutvoted() {
        Story story = running();
        for (Replica replica : List.of(story.a, story.b)) {
            story.cluster.referee().setTimely(false);
            replica.setSkewMillis(DAY_MILLIS);
            replica.restart();
            story.cluster.awaitActive();
            story.scheduler.runFor(3000);
        }
        story.cluster.referee().setTimely(true);

        story.cluster.replicas().forEach(story::serve);
        assertThat(findings(story.c)).contains("the clock of a is 24 hours ahead, the clock of b is 24 hours ahead");
    }

    @Test
    void timeThatGotAheadKeepsMovingAndTheClocksCatchUp() {
        Story story = Story.running(1, Shape.roomy(3).under(Rules.DEFAULT));
        story.cluster.referee().allowSkew(20_000);
        story.cluster.replicas().forEach(replica -> replica.setSkewMillis(20_000));
        story.cluster.replicas().forEach(Replica::restart);
        story.cluster.awaitActive();

        story.cluster.replicas().forEach(replica -> replica.setSkewMillis(0));
        story.cluster.replicas().forEach(Replica::restart);
        story.cluster.awaitActive();
        story.scheduler.runFor(2000);
        assertThat(findings(story.a)).contains("agreed time is 1").contains("seconds ahead of the clocks");
        assertThat(story.a.timeErrorMillis()).isBetween(15_000L, 20_000L);

        story.scheduler.runFor(40_000);
        assertThat(findings(story.a)).isEmpty();
        story.endsWell();
    }

    @Test
    void clocksThatAllStayWhereTheyJumpedAreFollowedInTheEnd() {
        Story story = running();
        story.cluster.replicas().forEach(replica -> replica.setSkewMillis(DAY_MILLIS));

        story.scheduler.runFor(590_000);
        assertThat(story.a.timeErrorMillis()).isZero();
        story.scheduler.runFor(20_000);
        assertThat(story.a.timeErrorMillis()).isEqualTo(DAY_MILLIS);
    }

    // The referee fails any commit whose time is ahead of the true clock, or seconds behind it.
    private static Story running() {
        Story story = Story.running(1, Shape.roomy(3).under(Rules.DEFAULT));
        story.cluster.referee().allowSkew(10);
        story.cluster.referee().setTimely(true);
        return story;
    }

    private static String findings(Replica replica) {
        return replica.findings().stream().map(Finding::detail).collect(Collectors.joining("; "));
    }
}
