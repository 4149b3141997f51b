package io.nxbft.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.api.Context;
import io.nxbft.api.Snapshot;
import io.nxbft.api.StateMachine;
import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Settings;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.Message;
import io.nxbft.core.message.Motion;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.internal.federation.Change;
import io.nxbft.internal.federation.Limit;
import io.nxbft.internal.federation.Limits;
import io.nxbft.sim.client.Call;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.cluster.Shape;
import io.nxbft.sim.cluster.Tally;
import io.nxbft.sim.fault.Aim;
import io.nxbft.sim.fault.Operators;
import io.nxbft.sim.fault.RogueSigner;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What users of replication libraries run into. */
class FieldFailuresTest {
    @Test
    void aPausedMemberCatchesUpBySnapshotOnceWhileTheLoadGoesOn() {
        Limits limits = Shape.tiny(3).limits().with(Limit.EPOCH_VERTICES, 150);
        Story story = Story.running(1, new Shape(3, limits, Settings.DEFAULT, 64));
        story.c.setPaused(true);
        story.network.drop((from, to, message) -> to.equals("c") && story.a.count(Mark.LOG_PRUNED) < 20);
        while (story.a.count(Mark.LOG_PRUNED) < 20) {
            story.serve(story.a);
            assertThat(story.a.disk().logCount()).isLessThan(10);
        }
        story.c.setPaused(false);
        long signed = story.c.count(Mark.VERTEX_SIGNED);
        for (int i = 0; i < 200; i++) {
            story.serve(story.a);
        }

        assertThat(story.c.count(Mark.VERTEX_SIGNED)).isGreaterThan(signed + 100);
        assertThat(story.c.count(Mark.SNAPSHOT_FETCHED)).isBetween(1L, 2L);
        story.endsWell();
    }

    @Test
    void allAreStartedMinutesApartAndTheStatusNamesWhoIsMissing() {
        Story story = Story.running(1, Shape.roomy(5));
        story.cluster.replicas().forEach(Replica::losePower);
        for (String name : List.of("d", "a", "e", "b")) {
            story.cluster.replica(name).start();
            story.scheduler.runFor(120_000);
            assertThat(story.cluster.replica("d").status().waitingFor())
                    .contains("c")
                    .doesNotContain(name);
        }

        story.endsWell();
    }

    @ParameterizedTest
    @EnumSource
    void aPowerCutAtAnyStepIsFinishedByTheNextStart(Aim step) {
        Story story = new Story(1, Shape.tiny(3), member -> new Tally());
        boolean[] struck = {false};
        step.arm(story.a, 0, () -> {
            struck[0] = true;
            story.a.losePower();
            story.scheduler.after(100, story.a::start);
        });
        story.cluster.replicas().forEach(Replica::start);
        story.cluster.awaitActive();
        for (Runnable trouble :
                List.<Runnable>of(story.a::wipe, () -> story.cluster.replicas().forEach(Replica::kill))) {
            IntStream.range(0, 12).forEach(i -> story.serve(story.b));
            story.cluster.awaitActive();
            trouble.run();
            story.cluster.replicas().forEach(Replica::start);
            story.cluster.awaitActive();
        }

        story.endsWell();

        assertThat(struck[0]).isTrue();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
    void aDivergedMemberStopsEvenIfItNeverTakesTheSameSnapshotAgain(int seed) {
        // Its snapshots are larger, so they fall due at other epochs, and the votes on the first one are lost.
        Story story =
                new Story(seed, Shape.tiny(3), member -> new Bloated(new Tally(), member.equals("c") ? 200_000 : 0));
        story.c.expectDivergence();
        story.network.drop(
                (from, to, message) -> message instanceof Message.SnapshotVote && (from.equals("c") || to.equals("c")));
        story.cluster.replicas().forEach(Replica::start);
        story.cluster.awaitActive();

        for (int i = 0; i < 300 && !story.c.isRetired(); i++) {
            story.serve(story.a);
        }

        assertThat(story.c.halt().cause()).isEqualTo(Effect.Halt.Cause.DIVERGED);
        story.endsWell();
    }

    private record Bloated(Tally tally, int padding) implements StateMachine {
        @Override
        public byte[] execute(ByteBuffer command, Context context) {
            return tally.execute(command, context);
        }

        @Override
        public Snapshot snapshot() {
            Snapshot state = tally.snapshot();
            return out -> {
                state.writeTo(out);
                out.write(new byte[padding]);
            };
        }

        @Override
        public void restore(InputStream in) throws IOException {
            tally.restore(in);
        }
    }

    @Test
    void aVertexWithAnUnsignedMotionIsNotLogged() {
        Story story = Story.running(1, Shape.roomy(3));
        SignedVertex[] last = new SignedVertex[1];
        story.c.watch(effect -> last[0] =
                effect instanceof Effect.Broadcast sent && sent.message() instanceof SignedVertex own ? own : last[0]);
        story.serve(story.c);
        story.scheduler.runFor(100);
        Header header = last[0].header();
        Motion unsigned = new Motion.Amend(new Change(story.cluster.charter(), List.of()));
        int[] edges = IntStream.range(0, 3)
                .map(member -> (int) story.cluster.replicas().get(member).count(Mark.VERTEX_SIGNED))
                .toArray();

        story.c.send(
                "a",
                SignedVertex.sign(
                        1,
                        edges,
                        header.timestampMillis(),
                        unsigned,
                        List.of(),
                        body -> story.c.enclave().sign(header.round() + 1, body)));
        story.c.freeze();
        story.scheduler.runFor(100);
        story.c.kill();
        story.endsWell();

        assertThat(story.a.count(Mark.VERTEX_INVALID)).isOne();
    }

    @Test
    void aFullDiskStopsItsReplicaAlone() {
        Story story = Story.running(1, Shape.tiny(3));
        story.c.setDiskFull(true);
        story.serve(story.a);
        assertThat(story.c.isRunning()).isFalse();
        story.c.setDiskFull(false);

        story.endsWell();
    }

    @Test
    void aDistantMembersRequestIsOrderedWhileTheOthersRace() {
        Story story = Story.running(1, Shape.roomy(3));
        story.network.setLag("c", "a", 400);
        story.network.setLag("c", "b", 400);
        Call distant = story.call(story.c, 5000);
        while (!distant.isDone()) {
            story.serve(story.a);
        }

        assertThat(distant.verdict()).isEqualTo(Call.Verdict.EXECUTED);
    }

    @Test
    void aVertexThatIsLostBetweenSigningAndSendingStillArrives() {
        Story story = Story.running(1, Shape.roomy(3));
        story.serve(story.a);
        story.scheduler.runFor(100);
        story.network.drop((from, to, message) -> message instanceof SignedVertex);
        Call call = story.call(story.a, 5000);
        story.until(story.a, Mark.VERTEX_SIGNED);
        story.scheduler.runFor(10);
        story.network.reset("a", "b");
        story.network.reset("a", "c");
        story.network.heal();

        story.until(call::isDone);

        assertThat(call.verdict()).isEqualTo(Call.Verdict.EXECUTED);
        assertThat(story.cluster.count(Mark.BACKFILL_ASKED)).isPositive();
    }

    @Test
    void aFloodOfOrphansIsDropped() {
        Story story = Story.running(1, Shape.roomy(3));
        RogueSigner rogue = new RogueSigner(story.cluster, story.c);
        story.c.setConduct(rogue);
        story.serve(story.c);
        story.scheduler.runFor(100);
        rogue.strike(true);
        story.serve(story.a);

        story.endsWell();

        assertThat(story.a.count(Mark.WAITING_OVERFLOWED)).isPositive();
    }

    @Test
    void noFounderIsLeftAfterChangesWithCrashesInBetween() {
        Story story = Story.running(1, Shape.tiny(3));
        Operators operators = new Operators(story.cluster);
        operators.replaceFounders();
        for (int revision = 1; revision <= 6; revision++) {
            int reached = revision;
            story.until(() -> story.cluster.charter().revision() >= reached);
            List<Replica> victims = revision % 2 == 0
                    ? story.cluster.serving()
                    : story.cluster.serving().subList(0, 1);
            victims.forEach(Replica::losePower);
            victims.forEach(Replica::start);
        }
        story.until(operators::isDone);

        story.endsWell();

        assertThat(story.cluster.members()).containsExactly("d", "e", "f");
    }
}
