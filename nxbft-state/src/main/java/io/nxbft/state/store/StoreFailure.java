package io.nxbft.state.store;

/** The store cannot be read or written. That tells of this replica and not of the command, so it is never a reply. */
public final class StoreFailure extends InternalError {
    StoreFailure(Throwable cause) {
        super("the state's store failed: " + cause.getMessage(), cause);
    }
}
