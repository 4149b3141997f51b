package io.nxbft.client.internal.session;

import io.nxbft.internal.request.Batch;
import java.util.stream.Stream;

/** What a caller asks for. */
public enum RequestKind {
    COMMAND(0),
    WITH_RECEIPT(Batch.RECEIPT),
    DECREE(Batch.GOVERNANCE),
    READ(Batch.READ),

    /** Bytes that are both a query and a command, and so can be sent as a command where a read would not do. */
    READ_OR_COMMAND(Batch.READ);

    private final int flags;

    RequestKind(int flags) {
        this.flags = flags;
    }

    /** The kind that has these flags, and no other way of being sent. */
    static RequestKind of(int flags) {
        return Stream.of(values())
                .filter(kind -> kind.flags == flags)
                .findFirst()
                .orElseThrow();
    }

    int flags() {
        return flags;
    }

    /** Whether several of them travel in one batch. */
    boolean sharesBatch() {
        return this != WITH_RECEIPT && this != DECREE;
    }
}
