package io.nxbft.core.session;

import io.nxbft.api.Principal;
import io.nxbft.internal.federation.EpochRecord;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Hears of each call into the application, on the executor's thread. It may block that thread, or end it by throwing. */
public interface Supervisor {
    /** Lets everything run. */
    Supervisor NONE = new Supervisor() {};

    /** What the application is asked to do. */
    enum Call {
        CREATE,
        EXECUTE,
        QUERY,
        CHECK,
        SNAPSHOT,
        RESTORE,
        METRICS,
        TIMER,
        MIGRATE;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** Whether a command is to run. If not, operators have ordered it to fail. */
    default boolean permits(EpochRecord epoch, long position, Principal principal) {
        return true;
    }

    default void entering(Call call, long position, @Nullable Principal principal) {}

    /**
     * The call has ended in a way that the executor can go on from. Any other end reaches the host as what was thrown.
     *
     * @param failure what it threw, unless the application meant to fail
     */
    default void left(@Nullable Throwable failure) {}
}
