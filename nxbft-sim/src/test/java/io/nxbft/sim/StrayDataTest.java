package io.nxbft.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.core.host.Effect;
import io.nxbft.core.message.Message;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.federation.Certificate;
import io.nxbft.sim.cluster.Disk;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.cluster.Shape;
import io.nxbft.sim.cluster.Tally;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Data that is not what a member left, beside that of real folders in the command line's {@code IdentityTest}. */
class StrayDataTest {
    @Test
    void aMemberWhoseDataIsAnOlderCopySaysSo() {
        Story story = Story.running(1, Shape.roomy(3));
        List<String> reports = new ArrayList<>();
        story.c.watch(effect -> {
            if (effect instanceof Effect.Report report) {
                reports.add(report.text());
            }
        });
        Disk older = story.c.disk().copy();
        for (int i = 0; i < 20; i++) {
            story.serve(story.c);
        }
        story.c.losePower();
        story.c.start();
        story.cluster.awaitActive();
        story.scheduler.runFor(1000);
        assertThat(reports).noneMatch(text -> text.contains("older copy"));

        story.c.damage("goes back to an older copy", unused -> older);
        story.c.start();

        story.until(() -> reports.stream().anyMatch(text -> text.contains("older copy")));
        story.endsWell();
    }

    @Test
    void aWipedMemberWaitsOutAWitnessOfAnotherFounding() {
        Story trial = new Story(1, Shape.roomy(5), member -> new Tally());
        List<Certificate> records = new ArrayList<>();
        trial.a.watch(effect -> {
            if (effect instanceof Effect.Store store && store.name().startsWith("epoch-")) {
                records.add(Decoder.whole(store.content(), Certificate::decode));
            }
        });
        // The same seed gives the same keys, and one more start then gives another founding.
        trial.a.start();
        trial.a.kill();
        trial.cluster.replicas().forEach(Replica::start);
        trial.cluster.awaitActive();
        Story story = Story.running(1, Shape.roomy(5));
        assertThat(story.cluster.referee().lineage().certifies(records.get(0))).isTrue();
        assertThat(records.get(0).record().seedCommitment())
                .isNotEqualTo(story.cluster.referee().newest().seedCommitment());

        story.b.freeze();
        story.c.wipe();
        story.network.drop(
                (from, to, message) -> to.equals("c") && !from.equals("b") && message instanceof Message.Records);
        story.c.start();
        for (int i = 0; i < 80; i++) {
            story.b.send("c", new Message.Records(records));
            story.b.send("a", new Message.Records(records));
            story.scheduler.runFor(100);
        }
        assertThat(story.c.status().epoch()).isZero();

        story.b.kill();
        story.endsWell();
    }
}
