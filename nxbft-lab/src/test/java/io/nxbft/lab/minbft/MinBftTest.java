package io.nxbft.lab.minbft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.nxbft.core.host.Mark;
import io.nxbft.core.message.Message;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.lab.BaselineSeeds;
import io.nxbft.lab.trial.ProtocolChoice;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Conduct;
import io.nxbft.sim.cluster.Convergence;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.world.Dice;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class MinBftTest {
    @ParameterizedTest
    @MethodSource("io.nxbft.lab.BaselineSeeds#seeds")
    void crashedPrimariesLoseNothing(long seed) {
        BaselineSeeds run = new BaselineSeeds(ProtocolChoice.Algorithm.MINBFT, seed);

        assertThatCode(run::withCrashes).doesNotThrowAnyException();
    }

    @ParameterizedTest
    @MethodSource("io.nxbft.lab.BaselineSeeds#seeds")
    void hostilePrimariesNeitherForkNorStopTheOrder(long seed) {
        BaselineSeeds run = new BaselineSeeds(ProtocolChoice.Algorithm.MINBFT, seed);

        assertThatCode(() ->
                        run.withHostileLeaders(replica -> new Rogue((MinBft) run.core(replica), run.cluster.dice())))
                .doesNotThrowAnyException();
    }

    @Test
    void whatOneBackupExecutedSurvivesAViewChangeThatTheOtherLeads() {
        BaselineSeeds run = threeMembers();
        Cluster cluster = run.cluster;
        cluster.network().setMuted("a", "b", true);
        cluster.network().setMuted("c", "b", true);
        run.convergence().demandProgress(cluster.replica("c"));

        cluster.replica("a").retire();
        cluster.network().heal();
        run.convergence().demand();

        assertThat(cluster.replica("b").status().round()).isPositive();
    }

    @Test
    void checkpointsKeepTheWindowOpenAndTheLogShort() {
        BaselineSeeds run = threeMembers();
        Convergence convergence = run.convergence();
        Replica backup = run.cluster.replica("b");

        IntStream.range(0, 600).forEach(unused -> convergence.demandProgress(backup));

        assertThat(backup.status().round()).isZero();
        assertThat(backup.count(Mark.SNAPSHOT_CERTIFIED)).isEqualTo(600 / 32);
        assertThat(backup.disk().logCount()).isLessThan(8);
    }

    private static BaselineSeeds threeMembers() {
        return BaselineSeeds.seeds()
                .mapToObj(seed -> new BaselineSeeds(ProtocolChoice.Algorithm.MINBFT, seed))
                .filter(run -> run.cluster.members().size() == 3)
                .findFirst()
                .orElseThrow();
    }

    /** Has its USIG certify what no correct member would, and shows some members another payload under one counter. */
    private record Rogue(MinBft core, Dice dice) implements Conduct {
        @Override
        public Message outgoing(String peer, Message message) {
            if (message instanceof Message.Foreign foreign
                    && foreign.content() instanceof MinBftMessage.Certified note
                    && note.step() instanceof Step.Prepare prepare
                    && dice.chance(0.2)) {
                return new Message.Foreign(new MinBftMessage.Certified(
                        note.member(),
                        note.counter(),
                        new Step.Prepare(prepare.view(), Digest.ZERO),
                        note.signature()));
            }
            return message instanceof Message.Foreign foreign
                            && foreign.content() instanceof MinBftMessage.Beat beat
                            && dice.chance(0.5)
                    ? new Message.Foreign(new MinBftMessage.Beat(beat.clock(), Integer.MAX_VALUE))
                    : message;
        }

        @Override
        public void tick() {
            int view = core.view() + dice.below(3);
            int[] some = IntStream.of(core.streams.clock())
                    .map(counter -> dice.chance(0.7) ? counter : 0)
                    .toArray();
            if (dice.chance(0.1)) {
                core.streams.say(dice.pick(List.of(
                        new Step.Prepare(view, Digest.ZERO),
                        new Step.Support(view, dice.below(some[view % some.length] + 1)),
                        new Step.Checkpoint(32, Digest.ZERO),
                        new Step.ViewChange(view),
                        new Step.NewView(view, some))));
            }
        }
    }
}
