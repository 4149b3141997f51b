package io.nxbft.core.session;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.api.Context;
import io.nxbft.api.Principal;
import io.nxbft.api.Snapshot;
import io.nxbft.api.StateMachine;
import io.nxbft.core.Fixtures;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.LooksAhead;
import io.nxbft.internal.request.SessionId;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

/** Looking ahead runs the application's codec, which may hang on a command just as its execution may. */
class LookAheadTest {
    private final List<String> seen = new ArrayList<>();
    private long blamed;

    @Test
    void aCommandThatIsOrderedToFailNeverReachesTheApplication() {
        run(new Supervisor() {
            @Override
            public boolean permits(EpochRecord epoch, long position, Principal principal) {
                return position != 2;
            }
        });

        assertThat(seen).isNotEmpty().noneMatch(call -> call.contains("poison"));
    }

    @Test
    void eachCommandIsLookedAtUnderItsOwnPosition() {
        run(new Supervisor() {
            @Override
            public boolean permitsLookingAhead(long first, long last) {
                return first == 1 && last == 3;
            }

            @Override
            public void entering(Supervisor.Call call, long position, @Nullable Principal principal) {
                blamed = position;
            }
        });

        assertThat(seen).startsWith("look a at 1", "look poison at 2", "look c at 3", "run a at 1");
    }

    private void run(Supervisor supervisor) {
        CommandRunner runner = new CommandRunner(new Looker(), supervisor);
        runner.enter(Fixtures.record(3), 0);
        runner.run(Fixtures.request(
                Fixtures.ALICE, new Batch(0, new SessionId(0, 1), 1, 0, 10_000, 3), "a", "poison", "c"));
    }

    private final class Looker implements StateMachine, LooksAhead {
        @Override
        public void lookAhead(List<ByteBuffer> commands) {
            for (ByteBuffer command : commands) {
                note("look", command);
            }
        }

        @Override
        public byte[] execute(ByteBuffer command, Context context) {
            note("run", command);
            return new byte[0];
        }

        @Override
        public Snapshot snapshot() {
            return out -> {};
        }

        @Override
        public void restore(InputStream in) {}

        private void note(String call, ByteBuffer command) {
            seen.add(call + " " + StandardCharsets.UTF_8.decode(command) + " at " + blamed);
        }
    }
}
