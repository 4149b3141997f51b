package io.nxbft.client;

import io.nxbft.api.CommandFailedException;
import io.nxbft.api.Row;
import io.nxbft.client.internal.session.RequestKind;
import io.nxbft.internal.kv.KvChange;
import io.nxbft.internal.kv.KvCommand;
import io.nxbft.internal.kv.KvRequest;
import io.nxbft.internal.kv.KvResult;
import io.nxbft.internal.state.EventQuery;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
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

    /**
     * Keys with their values, in the order of their bytes.
     *
     * @param entries the keys and values
     * @param more whether others follow the last
     */
    public record EntryPage(List<Row<String, Entry>> entries, boolean more) {}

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
    private final KvRequests requests;

    /**
     * Makes a view of a federation that runs the application {@code kv}.
     *
     * @param client stays the caller's to close
     */
    public KeyValueClient(NxbftClient client) {
        this.client = client;
        this.requests = new KvRequests(client);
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
     * Starts a {@link #put(String, byte[])}.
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

    /**
     * Writes a key that expires. This and all that follows needs version 2 of the store.
     *
     * @param key the key
     * @param value its new value
     * @param timeToLive in agreed time, from a millisecond to 100 years
     * @return its new version
     */
    public long put(String key, byte[] value, Duration timeToLive) {
        return transact(new KeyValueTransaction().put(key, value, timeToLive))
                .orElseThrow()
                .get(0)
                .version();
    }

    /**
     * Starts a {@link #put(String, byte[], Duration)}.
     *
     * @param key the key
     * @param value its new value
     * @param timeToLive in agreed time, from a millisecond to 100 years
     * @return its new version
     */
    public CompletableFuture<Long> putAsync(String key, byte[] value, Duration timeToLive) {
        return transactAsync(new KeyValueTransaction().put(key, value, timeToLive))
                .thenApply(results -> results.orElseThrow().get(0).version());
    }

    /**
     * Takes several steps as one.
     *
     * @param transaction the conditions and steps
     * @return a result for each step, or nothing if a condition did not hold
     */
    public Optional<List<KeyValueTransaction.Result>> transact(KeyValueTransaction transaction) {
        return KvRequests.results(requests.execute(transaction.request()));
    }

    /**
     * Starts a {@link #transact}.
     *
     * @param transaction the conditions and steps
     * @return a result for each step, or nothing if a condition did not hold
     */
    public CompletableFuture<Optional<List<KeyValueTransaction.Result>>> transactAsync(
            KeyValueTransaction transaction) {
        return requests.submit(transaction.request()).thenApply(KvRequests::results);
    }

    /**
     * Lists keys with their values.
     *
     * @param prefix what the keys start with
     * @param after the last key of the page before, or empty
     * @param limit from 1 to 1,000; a page also ends at 1 MiB
     * @return the page
     */
    public EntryPage listEntries(String prefix, String after, int limit) {
        return KvRequests.page(requests.execute(new KvRequest.ListEntries(prefix, after, limit)));
    }

    /**
     * Starts a {@link #listEntries}.
     *
     * @param prefix what the keys start with
     * @param after the last key of the page before, or empty
     * @param limit from 1 to 1,000; a page also ends at 1 MiB
     * @return the page
     */
    public CompletableFuture<EntryPage> listEntriesAsync(String prefix, String after, int limit) {
        return requests.submit(new KvRequest.ListEntries(prefix, after, limit)).thenApply(KvRequests::page);
    }

    /**
     * Follows the changes of keys.
     *
     * @param prefix what the keys start with
     * @param from the number of the first event wanted, {@link EventStream#OLDEST} or {@link EventStream#NEW}
     * @return the stream
     */
    public EventStream<KeyValueChange> watch(String prefix, long from) {
        return new EventStream<>(
                client.engine(), new EventQuery(KvChange.TOPIC, prefix, from, false), KeyValueChange::decode);
    }

    /**
     * Sets who may use the keys under a prefix, other than those under a longer one that has permissions too.
     *
     * @param prefix what the keys start with
     * @param permissions in place of any that it had
     * @throws CommandFailedException if the prefix follows permissions of which the caller is no owner
     */
    public void restrict(String prefix, KeyValuePermissions permissions) {
        requests.execute(new KvRequest.Restrict(
                prefix, new KvRequest.Access(permissions.readers(), permissions.writers(), permissions.owners())));
    }

    /**
     * Removes the permissions of a prefix, so that those of a shorter one count, or none.
     *
     * @param prefix the prefix
     * @throws CommandFailedException if the caller is no owner
     */
    public void unrestrict(String prefix) {
        requests.execute(new KvRequest.Unrestrict(prefix));
    }

    /** {@return the prefixes that have permissions, in order; they are read a page at a time} */
    public Map<String, KeyValuePermissions> permissions() {
        return requests.permissions();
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
