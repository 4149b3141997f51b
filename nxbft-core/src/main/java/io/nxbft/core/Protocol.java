package io.nxbft.core;

import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Event;
import io.nxbft.core.host.Identity;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Moment;
import io.nxbft.core.host.Settings;
import io.nxbft.core.host.Stored;
import io.nxbft.enclave.Enclave;
import io.nxbft.enclave.Verifier;
import io.nxbft.internal.federation.Survey;
import java.util.List;

/** What a host drives. That is the {@link Core}, except in the lab, which compares other protocols on the same hosts. */
public interface Protocol {
    /** Makes a member from what its disk holds. */
    @FunctionalInterface
    interface Factory {
        Protocol create(Identity identity, Settings settings, Enclave enclave, Verifier verifier, Stored stored);
    }

    /** Takes the events, then does all that they and the time allow. The first call starts the member. */
    List<Effect> step(Moment now, List<Event> events);

    /** The steady time by which the host must call {@link #step} again, with or without events. */
    long wakeAtMillis();

    /** The state after the last step. This is cheap, unlike {@link #status}. */
    Status.State state();

    Status status();

    DagView picture();

    /** What bears on a change of charter. */
    default Survey survey() {
        return Survey.NOTHING;
    }

    /** Whether it started on a whole log of its own, and has handed the executor every commit in that. */
    default boolean hasReplayedOwnLog() {
        return false;
    }

    long count(Mark mark);
}
