package io.nxbft.sim;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.api.Codec;
import io.nxbft.api.Transaction;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class ManagedCheckTest {
    private static final Workload TRADE = random -> Codec.of(Bank.Command.class)
            .encode(
                    random.nextBoolean()
                            ? new Bank.Deposit(
                                    "a" + random.nextInt(9), random.nextInt(50), new byte[random.nextInt(20)])
                            : new Bank.Hold("a" + random.nextInt(9), random.nextInt(90), random.nextInt(3000)));

    @Test
    void replicasGoOnFromTheirOwnStoresAndAgree() {
        List<String> resumed = new ArrayList<>();
        for (long seed = 1; seed <= Long.getLong("managed.seeds", 3); seed++) {
            Report report = Simulator.run(seed, new Bank()::create, TRADE, line -> {
                if (line.contains("goes on from its own store")) {
                    resumed.add(line);
                }
            });
            assertThat(report.passed()).as("%s", report).isTrue();
        }
        assertThat(resumed).isNotEmpty();
    }

    @Test
    void anUpgradeMigratesAlikeEverywhereAndHasCallersOfSeveralOperators() {
        Set<String> seen = new TreeSet<>();
        Simulator.checkUpgrade(
                new Bank() {
                    @Override
                    public Long execute(Command command, Transaction tx) {
                        seen.add(tx.principal().operator() + tx.version());
                        return super.execute(command, tx);
                    }
                },
                "1",
                TRADE,
                "2",
                TRADE,
                Integer.getInteger("managed.seeds", 1));
        assertThat(seen).contains("a1", "b1", "c1", "a2", "b2");
    }

    @Test
    void aMigrationThatIsNotDeterministicIsFound() {
        AtomicLong runs = new AtomicLong();
        Bank careless = new Bank() {
            @Override
            public void migrate(String from, Transaction tx) {
                tx.put(BALANCES, "a1", runs.incrementAndGet());
            }
        };
        assertThatThrownBy(() -> Simulator.checkUpgrade(careless, "1", TRADE, "2", TRADE, 1))
                .isInstanceOf(AssertionError.class)
                .hasMessageContaining("seed 1 failed");
    }
}
