package io.nxbft.server.execution;

import java.util.Locale;

/**
 * Why the application gets no further.
 *
 * @param error the name of the class that was thrown, if any; its message could quote a request
 */
public record Obstacle(Kind kind, Activity activity, String error) {
    /** What became of the call. */
    public enum Kind {
        /** It threw something that can be no reply. */
        THREW,
        /** It has not returned in time. It still may. */
        HANGS,
        /** It waits, unstarted, for other operators to approve an order to fail it. */
        HELD;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }
}
