package io.nxbft.core.session;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * How a request came to be ordered.
 *
 * @param admitter the member in whose vertex it is, or null for a stale read, which is in none
 * @param proven whether more than another operator's word names its principal
 */
record Source(@Nullable String admitter, boolean proven) {
    /** The replica that answers has seen the caller's certificate itself. */
    static final Source LOCAL = new Source(null, true);

    String member() {
        return Objects.requireNonNull(admitter);
    }
}
