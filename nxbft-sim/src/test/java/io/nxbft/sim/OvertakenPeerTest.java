package io.nxbft.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Mark;
import io.nxbft.core.message.SignedVertex;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A hostile member, c, relays the vertices of b sooner than b's own link brings them. */
class OvertakenPeerTest {
    @Test
    void aPeerPaysForAVertexOnlyWhenItSendsItAgain() {
        Story story = PilotAttacks.running(1, 3);
        byte[] full = new byte[SignedVertex.MAX_BYTES];
        List<SignedVertex> late = new ArrayList<>();
        story.network.drop(
                (from, to, message) -> from.equals("b") && to.equals("a") && message instanceof SignedVertex);
        story.c.watch(effect -> {
            if (effect instanceof Effect.Append append
                    && append.vertex().header().member() == Stage.B) {
                SignedVertex vertex = append.vertex();
                story.a.feed("c", vertex);
                // The charge goes by the frame's size, so these stand for full vertices.
                late.add(new SignedVertex(vertex.epoch(), vertex.header(), vertex.requests(), full));
            }
        });
        while (late.size() < 60) {
            story.serve(story.b);
        }

        late.forEach(vertex -> story.a.feed("b", vertex));
        story.scheduler.runFor(50);
        assertThat(story.a.count(Mark.BUDGET_OVERDRAWN)).isZero();

        late.forEach(vertex -> story.a.feed("b", vertex));
        story.scheduler.runFor(50);
        assertThat(story.a.count(Mark.BUDGET_OVERDRAWN)).isPositive();
    }
}
