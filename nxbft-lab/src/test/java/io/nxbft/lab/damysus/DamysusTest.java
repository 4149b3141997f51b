package io.nxbft.lab.damysus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.nxbft.core.message.Message;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.lab.BaselineSeeds;
import io.nxbft.lab.trial.ProtocolChoice;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Conduct;
import io.nxbft.sim.cluster.Replica;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class DamysusTest {
    @ParameterizedTest
    @MethodSource("io.nxbft.lab.BaselineSeeds#seeds")
    void crashedLeadersLoseNothing(long seed) {
        BaselineSeeds run = new BaselineSeeds(ProtocolChoice.Algorithm.DAMYSUS, seed);

        assertThatCode(run::withCrashes).doesNotThrowAnyException();
    }

    @ParameterizedTest
    @MethodSource("io.nxbft.lab.BaselineSeeds#seeds")
    void hostileLeadersNeitherForkNorStopTheChain(long seed) {
        BaselineSeeds run = new BaselineSeeds(ProtocolChoice.Algorithm.DAMYSUS, seed);

        assertThatCode(() -> run.withHostileLeaders(replica -> new Rogue(run, replica)))
                .doesNotThrowAnyException();
    }

    @Test
    void aCheckerSignsOneBlockAndOneVoteInAView() {
        Checker checker = checkers().get(0);
        Block first = Block.of(1, Justification.START, List.of());
        Block second = Block.of(1, Justification.START, List.of(Digest.ZERO));

        assertThat(checker.propose(first)).isNotNull();
        assertThat(checker.propose(second)).isNull();
        assertThat(checker.vote(first)).isNotNull();
        assertThat(checker.vote(second)).isNull();
        assertThat(checker.vote(Block.of(2, new Justification(first.link(), true, List.of()), List.of())))
                .isNull();
    }

    @Test
    void theAccumulatorNamesTheHighestPreparedBlockOfAQuorum() {
        List<Checker> all = checkers();
        Block first = Block.of(1, Justification.START, List.of());
        List<Justification.Signed> votes = IntStream.range(0, all.size())
                .mapToObj(member -> new Justification.Signed(
                        member, all.get(member).vote(first).signature()))
                .toList();
        all.get(1).vote(Block.of(2, new Justification(first.link(), true, votes), List.of()));
        DamysusMessage.NewView stale = all.get(0).report();
        all.forEach(checker -> checker.skipTo(4));
        List<DamysusMessage.NewView> reports =
                new ArrayList<>(all.stream().map(Checker::report).toList());

        assertThat(all.get(0).accumulate(reports).parent()).isEqualTo(first.link());
        assertThat(all.get(0).accumulate(Collections.nCopies(all.size(), reports.get(0))))
                .isNull();
        reports.set(0, stale);
        assertThat(all.get(0).accumulate(reports)).isNull();
    }

    @Test
    void theTimeoutDoublesAndThenShrinksStepByStep() {
        BaselineSeeds run = new BaselineSeeds(ProtocolChoice.Algorithm.DAMYSUS, 1);
        Pacemaker pacemaker = ((Damysus) run.core(run.cluster.replica("a"))).pacemaker;
        run.cluster.scheduler().runFor(1000);
        pacemaker.stayBusyAfter(1);
        long first = pacemaker.timeoutAtMillis();

        pacemaker.timedOut();
        pacemaker.timedOut();
        assertThat(pacemaker.timeoutAtMillis() - first).isEqualTo(3 * BaselineSeeds.TIMEOUT_MILLIS);
        pacemaker.succeeded();
        assertThat(pacemaker.timeoutAtMillis() - first).isEqualTo(2 * BaselineSeeds.TIMEOUT_MILLIS);
    }

    private static List<Checker> checkers() {
        BaselineSeeds run = new BaselineSeeds(ProtocolChoice.Algorithm.DAMYSUS, 1);
        return run.cluster.replicas().stream()
                .map(replica -> ((Damysus) run.core(replica)).checker)
                .toList();
    }

    /** Builds on the lowest block that its accumulator lets it, shows that to some, or lures one member ahead. */
    private static final class Rogue implements Conduct {
        private static final int FAR_AHEAD = 1000;

        private final Cluster cluster;
        private final Replica replica;
        private final Checker checker;
        private final boolean lures;
        private final Map<Integer, DamysusMessage.NewView> reports = new TreeMap<>();

        Rogue(BaselineSeeds run, Replica replica) {
            this.cluster = run.cluster;
            this.replica = replica;
            this.lures = cluster.dice().chance(0.3);
            this.checker = ((Damysus) run.core(replica)).checker;
        }

        @Override
        public void incoming(String peer, Message message) {
            if (message instanceof Message.Foreign foreign && foreign.content() instanceof DamysusMessage.Beat beat) {
                Stream.concat(beat.entered().stream(), Stream.of(checker.report()))
                        .forEach(report -> reports.put(report.member(), report));
                Justification lowest = checker.accumulate(reports.values().stream()
                        .filter(report -> report.view() == checker.view())
                        .sorted(Comparator.comparingInt(
                                report -> report.prepared().view()))
                        .limit(cluster.charter().quorum())
                        .toList());
                List<Digest> payload = cluster.dice().chance(0.3) ? List.of(Digest.ZERO) : List.of();
                DamysusMessage.Proposal proposal =
                        lowest == null ? null : checker.propose(Block.of(checker.view(), lowest, payload));
                if (proposal != null) {
                    cluster.dice()
                            .some(cluster.members(), cluster.charter().quorum())
                            .forEach(victim -> replica.send(victim, new Message.Foreign(proposal)));
                }
            }
        }

        @Override
        public Message outgoing(String peer, Message message) {
            if (lures
                    && message instanceof Message.Foreign foreign
                    && foreign.content() instanceof DamysusMessage.Beat) {
                checker.skipTo(FAR_AHEAD);
                boolean victim =
                        peer.equals(cluster.members().get(cluster.members().size() - 1));
                return victim
                        ? new Message.Foreign(new DamysusMessage.Beat(List.of(checker.report()), FAR_AHEAD, 0))
                        : null;
            }
            return message;
        }
    }
}
