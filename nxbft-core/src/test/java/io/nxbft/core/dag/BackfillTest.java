package io.nxbft.core.dag;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.core.Fixtures;
import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Moment;
import io.nxbft.core.host.Peers;
import io.nxbft.core.host.Self;
import io.nxbft.core.message.Message;
import io.nxbft.internal.federation.EpochRecord;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Member 0 has two vertices of member 1 that wait for one of member 2. */
class BackfillTest {
    private final EpochRecord epoch = Fixtures.record(3);
    private final Self self = Fixtures.self();
    private final Peers peers = new Peers(self);
    private final Dag dag = new Dag(epoch.charter());
    private final Waiting waiting = new Waiting(dag);
    private final Backfill backfill = new Backfill(self, peers, epoch, dag, waiting);

    @BeforeEach
    void park() {
        peers.setMembers(List.of("m1", "m2"));
        peers.heard("m1");
        peers.heard("m2");
        waiting.park("m1", Fixtures.vertex(1, 1, 2, 0, 0, 1));
        waiting.park("m1", Fixtures.vertex(1, 2, 3, 0, 1, 1));
    }

    @Test
    void whatOnlyWaitsForItsParentsIsNotFetched() {
        backfill.claimed("m1", new int[] {0, 2, 1});

        assertThat(asksAt(500)).singleElement().satisfies(ask -> {
            assertThat(ask.have()).containsExactly(0, 2, 0);
            assertThat(ask.want()).containsExactly(0, 2, 1);
        });
    }

    @Test
    void aClaimOfNothingButParkedVerticesAsksForNothing() {
        backfill.claimed("m2", new int[] {0, 2, 0});

        assertThat(asksAt(500)).isEmpty();
    }

    @Test
    void anAuthorWhoseCopyWasOnlyOvertakenKeepsItsGrace() {
        backfill.arrived("m1", Fixtures.vertex(2, 1, 1, 0, 0, 0).header());
        backfill.arrivedAgain("m2", Fixtures.vertex(2, 1, 1, 0, 0, 0).header());
        backfill.claimed("m1", new int[] {0, 2, 2});

        assertThat(asksAt(50)).isEmpty();
        assertThat(asksAt(500)).hasSize(1);
    }

    private List<Message.FetchVertices> asksAt(long millis) {
        self.setTime(new Moment(millis, millis));
        backfill.advance();
        return self.out().drain().stream()
                .map(effect -> (Message.FetchVertices) ((Effect.Send) effect).message())
                .toList();
    }
}
