package io.nxbft.server.execution;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.api.Principal;
import io.nxbft.core.session.Supervisor;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.FailOrder;
import java.util.List;
import org.junit.jupiter.api.Test;

class CallWatchTest {
    private static final Principal ANN = new Principal("north", "ann");

    private List<FailOrder> orders = List.of();
    private long holdAt;
    private final CallWatch watch = new CallWatch(
            new Directions() {
                @Override
                public List<FailOrder> orders() {
                    return orders;
                }

                @Override
                public long holdAt() {
                    return holdAt;
                }
            },
            null,
            List.of());

    @Test
    void noLookAheadReachesAHeldCommand() {
        holdAt = 40;

        assertThat(watch.permitsLookingAhead(1, 39)).isTrue();
        assertThat(watch.permitsLookingAhead(9, 40)).isFalse();
        assertThat(watch.permitsLookingAhead(40, 71)).isFalse();
    }

    @Test
    void noLookAheadReachesACommandThatIsOrderedToFail() {
        orders = List.of(new FailOrder(new FailOrder.Target(0, 1, Digest.ZERO, 40, 40, ANN), List.of()));
        assertThat(watch.permitsLookingAhead(9, 40)).isFalse();

        assertThat(watch.permits(null, 1, ANN)).isTrue();
        assertThat(watch.permitsLookingAhead(2, 39)).isTrue();
        assertThat(watch.permitsLookingAhead(9, 40)).isFalse();
    }

    @Test
    void aCommandThatIsBeingLookedAtCountsAsStarted() {
        watch.entering(Supervisor.Call.EXECUTE, 40, ANN);

        assertThat(watch.reached()).isEqualTo(40);
    }
}
