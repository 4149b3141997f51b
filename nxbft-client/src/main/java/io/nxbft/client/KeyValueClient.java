package io.nxbft.client;

import io.nxbft.api.CommandFailedException;
import io.nxbft.client.internal.session.RequestKind;
import io.nxbft.internal.kv.KvCommand;
import io.nxbft.internal.kv.KvResult;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/**
 * The built-in key-value store. Every call, reads included, is linearizable. Keys have 1 to 1,024 bytes of UTF-8, and
 * values at most 1 MiB. A key's version is the position of its last write. Each call has a blocking form, and an
 * asynchronous one with the same parameters; failures are those of {@link NxbftClient}.
 */
public final class KeyValueClient {
    /** The version of a key that is absent. */
    public static final long ABSENT = KvCommand.IF_ABSENT;

    private static final byte[] NONE = new byte[0];

    /**
     * A key's value.
     *
     * @param value the bytes
     * @param version what a conditional write compares with
     */
    public record Entry(byte[] value, long version) {}

    /**
     * Keys in the order of their bytes.
     *
     * @param keys the keys
     * @param more whether others follow the last
     */
    public record Page(List<String> keys, boolean more) {}

    private record Call<T>(RequestKind kind, byte[] command, Function<KvResult, T> reader) {
        Call(byte[] command, Function<KvResult, T> reader) {
            this(RequestKind.COMMAND, command, reader);
        }

        // A malformed read goes as a command, so that the replica's check refuses it like a malformed write.
        static <T> Call<T> reading(byte[] query, Function<KvResult, T> reader) {
            try {
                KvCommand.decode(ByteBuffer.wrap(query));
                return new Call<>(RequestKind.READ_OR_COMMAND, query, reader);
            } catch (CommandFailedException e) {
                return new Call<>(query, reader);
            }
        }
    }

    private final NxbftClient client;

    /**
     * Makes a view of a federation that runs the application {@code kv}.
     *
     * @param client stays the caller's to close
     */
    public KeyValueClient(NxbftClient client) {
        this.client = client;
    }

    /**
     * Reads a key.
     *
     * @param key the key
     * @return its value, if it has one
     */
    public Optional<Entry> get(String key) {
        return execute(getting(key));
    }

    /**
     * Writes a key.
     *
     * @param key the key
     * @param value its new value
     * @return its new version
     */
    public long put(String key, byte[] value) {
        return execute(putting(key, value));
    }

    /**
     * Writes a key if it has a given version.
     *
     * @param key the key
     * @param version the expected version, or {@link #ABSENT}
     * @param value its new value
     * @return its new version, or nothing if it had another
     */
    public OptionalLong compareAndSet(String key, long version, byte[] value) {
        return execute(swapping(key, version, value));
    }

    /**
     * Removes a key.
     *
     * @param key the key
     * @return whether it was there
     */
    public boolean delete(String key) {
        return execute(deleting(key));
    }

    /**
     * Adds to a decimal value. A missing key counts as 0.
     *
     * @param key the key
     * @param amount what to add
     * @return the sum
     * @throws CommandFailedException if the value is no number or the sum overflows; nothing has changed then
     */
    public long add(String key, long amount) {
        return execute(adding(key, amount));
    }

    /**
     * Lists keys.
     *
     * @param prefix what they start with
     * @param after the last key of the page before, or empty
     * @param limit from 1 to 1,000
     * @return the page
     */
    public Page list(String prefix, String after, int limit) {
        return execute(listing(prefix, after, limit));
    }

    /**
     * Starts a {@link #get}.
     *
     * @param key the key
     * @return its value, if it has one
     */
    public CompletableFuture<Optional<Entry>> getAsync(String key) {
        return submit(getting(key));
    }

    /**
     * Starts a {@link #put}.
     *
     * @param key the key
     * @param value its new value
     * @return its new version
     */
    public CompletableFuture<Long> putAsync(String key, byte[] value) {
        return submit(putting(key, value));
    }

    /**
     * Starts a {@link #compareAndSet}.
     *
     * @param key the key
     * @param version the expected version, or {@link #ABSENT}
     * @param value its new value
     * @return its new version, or nothing if it had another
     */
    public CompletableFuture<OptionalLong> compareAndSetAsync(String key, long version, byte[] value) {
        return submit(swapping(key, version, value));
    }

    /**
     * Starts a {@link #delete}.
     *
     * @param key the key
     * @return whether it was there
     */
    public CompletableFuture<Boolean> deleteAsync(String key) {
        return submit(deleting(key));
    }

    /**
     * Starts an {@link #add}.
     *
     * @param key the key
     * @param amount what to add
     * @return the sum
     */
    public CompletableFuture<Long> addAsync(String key, long amount) {
        return submit(adding(key, amount));
    }

    /**
     * Starts a {@link #list}.
     *
     * @param prefix what the keys start with
     * @param after the last key of the page before, or empty
     * @param limit from 1 to 1,000
     * @return the page
     */
    public CompletableFuture<Page> listAsync(String prefix, String after, int limit) {
        return submit(listing(prefix, after, limit));
    }

    private static Call<Optional<Entry>> getting(String key) {
        return Call.reading(
                KvCommand.encode(KvCommand.Op.GET, KvCommand.ALWAYS, bytes(key), NONE),
                result -> isOk(result) ? Optional.of(new Entry(result.value(), result.version())) : Optional.empty());
    }

    private static Call<Long> putting(String key, byte[] value) {
        return new Call<>(KvCommand.encode(KvCommand.Op.PUT, KvCommand.ALWAYS, bytes(key), value), KvResult::version);
    }

    private static Call<OptionalLong> swapping(String key, long version, byte[] value) {
        if (version < 0) {
            throw new IllegalArgumentException("a version is not negative");
        }
        return new Call<>(
                KvCommand.encode(KvCommand.Op.PUT, version, bytes(key), value),
                result -> isOk(result) ? OptionalLong.of(result.version()) : OptionalLong.empty());
    }

    private static Call<Boolean> deleting(String key) {
        return new Call<>(
                KvCommand.encode(KvCommand.Op.DELETE, KvCommand.ALWAYS, bytes(key), NONE), KeyValueClient::isOk);
    }

    private static Call<Long> adding(String key, long amount) {
        return new Call<>(KvCommand.add(bytes(key), KvCommand.ALWAYS, amount), result -> {
            String failure = result.addFailure();
            if (failure != null) {
                throw new CommandFailedException(failure);
            }
            return Long.parseLong(new String(result.value(), StandardCharsets.US_ASCII));
        });
    }

    private static Call<Page> listing(String prefix, String after, int limit) {
        return Call.reading(
                KvCommand.list(bytes(prefix), bytes(after), limit),
                result -> new Page(result.page().keys(), result.page().more()));
    }

    private <T> T execute(Call<T> call) {
        return call.reader.apply(KvResult.decode(client.engine().execute(call.command, call.kind, null)));
    }

    private <T> CompletableFuture<T> submit(Call<T> call) {
        return client.engine()
                .submit(call.command, call.kind, null)
                .thenApply(result -> call.reader.apply(KvResult.decode(result)));
    }

    private static boolean isOk(KvResult result) {
        return result.code() == KvResult.Code.OK;
    }

    private static byte[] bytes(String text) {
        return text.getBytes(StandardCharsets.UTF_8);
    }
}
