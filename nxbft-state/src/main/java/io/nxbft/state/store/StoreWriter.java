package io.nxbft.state.store;

import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;

/** Changes a store one step after another, off the executor's thread if it has a thread of its own. */
final class StoreWriter {
    private final Executor thread;
    private CompletableFuture<?> last = CompletableFuture.completedFuture(true);

    StoreWriter(Executor thread) {
        this.thread = thread;
    }

    /** After one step has failed no other runs, since each builds on the one before. */
    <T> CompletableFuture<T> then(Callable<T> step) {
        CompletableFuture<T> done = last.thenApplyAsync(
                unused -> {
                    try {
                        return step.call();
                    } catch (Exception e) {
                        throw new CompletionException(e);
                    }
                },
                thread);
        last = done;
        return done;
    }

    void awaitAll() {
        await(last);
    }

    static void await(CompletableFuture<?> step) {
        try {
            step.join();
        } catch (CompletionException e) {
            Throwable cause = Objects.requireNonNull(e.getCause());
            throw cause instanceof StoreFailure known ? known : new StoreFailure(cause);
        }
    }
}
