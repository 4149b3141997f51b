package io.nxbft.client;

import io.nxbft.api.Codec;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;

/**
 * A client whose commands and results are objects. The guarantees and failures are those of {@link NxbftClient}.
 *
 * @param <C> the type of commands and queries
 * @param <R> the type of results
 */
public final class TypedClient<C, R> {
    private final NxbftClient client;
    private final Codec<C> commands;
    private final Codec<R> results;

    TypedClient(NxbftClient client, Codec<C> commands, Codec<R> results) {
        this.client = client;
        this.commands = commands;
        this.results = results;
    }

    /**
     * Sends a command.
     *
     * @param command the command
     * @return its result
     */
    public CompletableFuture<R> submit(C command) {
        return client.submit(commands.encode(command)).thenApply(this::decode);
    }

    /**
     * Sends a command and waits.
     *
     * @param command the command
     * @return its result
     */
    public R execute(C command) {
        return decode(client.execute(commands.encode(command)));
    }

    /**
     * Sends a command that runs at most once for its key, as {@link NxbftClient#submit(byte[], String)} describes.
     *
     * @param command the command
     * @param idempotencyKey chosen by the caller
     * @return its result
     */
    public CompletableFuture<R> submit(C command, String idempotencyKey) {
        return client.submit(commands.encode(command), idempotencyKey).thenApply(this::decode);
    }

    /**
     * Sends a command that runs at most once for its key, and waits.
     *
     * @param command the command
     * @param idempotencyKey chosen by the caller
     * @return its result
     */
    public R execute(C command, String idempotencyKey) {
        return decode(client.execute(commands.encode(command), idempotencyKey));
    }

    /**
     * Asks a linearizable query, as {@link NxbftClient#readAsync} describes.
     *
     * @param query the query
     * @return the answer
     */
    public CompletableFuture<R> readAsync(C query) {
        return client.readAsync(commands.encode(query)).thenApply(this::decode);
    }

    /**
     * Asks a linearizable query and waits.
     *
     * @param query the query
     * @return the answer
     */
    public R read(C query) {
        return decode(client.read(commands.encode(query)));
    }

    /**
     * Reads from one replica's own state, which may be stale.
     *
     * @param query the query
     * @return the answer, with the position that it reflects
     */
    public CompletableFuture<StaleRead<R>> readStale(C query) {
        return client.readStale(commands.encode(query))
                .thenApply(read -> new StaleRead<>(decode(read.value()), read.position()));
    }

    /**
     * Reads from one replica's own state, once that has come to a position.
     *
     * @param query the query
     * @param leastPosition the last command that the answer must reflect, such as {@link NxbftClient#position}
     * @return the answer, with the position that it reflects
     */
    public CompletableFuture<StaleRead<R>> readStale(C query, long leastPosition) {
        return client.readStale(commands.encode(query), leastPosition)
                .thenApply(read -> new StaleRead<>(decode(read.value()), read.position()));
    }

    private R decode(byte[] result) {
        return results.decode(ByteBuffer.wrap(result));
    }
}
