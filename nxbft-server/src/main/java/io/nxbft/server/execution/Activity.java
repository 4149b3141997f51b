package io.nxbft.server.execution;

import io.nxbft.api.Principal;
import io.nxbft.core.session.Supervisor;
import org.jspecify.annotations.Nullable;

/**
 * One call into the application.
 *
 * @param position that of the command, or else of the last command before the call
 */
public record Activity(
        Supervisor.Call call, long position, @Nullable Principal principal) {
    @Override
    public String toString() {
        return switch (call) {
            case EXECUTE -> "the command of " + principal + " at position " + position;
            case QUERY -> "a local read of " + principal;
            case CHECK -> "the check of a command of " + principal;
            case SNAPSHOT -> "the snapshot after position " + position;
            case RESTORE -> "restoring the snapshot after position " + position;
            case METRICS -> "reporting its metrics";
            case TIMER -> "a timer after position " + position;
            case MIGRATE -> "the migration after position " + position;
            case CREATE -> "creating the state machine";
        };
    }
}
