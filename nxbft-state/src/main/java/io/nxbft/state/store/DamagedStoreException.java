package io.nxbft.state.store;

import java.io.IOException;

/** A store's or a checkpoint's files are missing or fail their checksums. Peers have the state, so they can be given up. */
public final class DamagedStoreException extends IOException {
    DamagedStoreException(String message, Throwable cause) {
        super(message, cause);
    }
}
