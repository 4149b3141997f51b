package io.nxbft.client;

import io.nxbft.internal.kv.KvRequest;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Steps on several keys of the built-in store, which are taken in order if all conditions hold, and otherwise not at all. It
 * is immutable: each method returns a longer one, or throws {@link io.nxbft.api.CommandFailedException} for what the store would refuse.
 *
 * <pre>{@code
 * store.transact(new KeyValueTransaction().ifVersion("a", KeyValueClient.ABSENT).put("a", value).delete("b"));
 * }</pre>
 */
public final class KeyValueTransaction {
    /**
     * What one step found or left.
     *
     * @param key the key
     * @param version after a put, the new one; else the one that the key had, or {@link KeyValueClient#ABSENT}
     * @param value what a get found
     */
    public record Result(String key, long version, Optional<byte[]> value) {}

    private final KvRequest.Transact request;

    /** Makes one with no conditions and no steps. It takes up to 128 of each. */
    public KeyValueTransaction() {
        this(new KvRequest.Transact(List.of(), List.of()));
    }

    private KeyValueTransaction(KvRequest.Transact request) {
        this.request = request;
    }

    /**
     * Adds a condition.
     *
     * @param key the key
     * @param version the version that it must have, or {@link KeyValueClient#ABSENT}
     * @return the longer transaction
     */
    public KeyValueTransaction ifVersion(String key, long version) {
        if (version < 0) {
            throw new IllegalArgumentException("a version is not negative");
        }
        return new KeyValueTransaction(new KvRequest.Transact(
                plus(request.conditions(), new KvRequest.Condition(key, version)), request.steps()));
    }

    /**
     * Adds a write.
     *
     * @param key the key
     * @param value its new value
     * @return the longer transaction
     */
    public KeyValueTransaction put(String key, byte[] value) {
        return then(new KvRequest.Put(key, value.clone(), 0));
    }

    /**
     * Adds a write of a key that expires.
     *
     * @param key the key
     * @param value its new value
     * @param timeToLive in agreed time, from a millisecond to 100 years
     * @return the longer transaction
     */
    public KeyValueTransaction put(String key, byte[] value, Duration timeToLive) {
        if (timeToLive.compareTo(Duration.ofMillis(1)) < 0
                || timeToLive.compareTo(Duration.ofMillis(KvRequest.MAX_TTL_MILLIS)) > 0) {
            throw new IllegalArgumentException("a time to live is from a millisecond to 100 years");
        }
        return then(new KvRequest.Put(key, value.clone(), timeToLive.toMillis()));
    }

    /**
     * Adds the removal of a key, which need not exist.
     *
     * @param key the key
     * @return the longer transaction
     */
    public KeyValueTransaction delete(String key) {
        return then(new KvRequest.Delete(key));
    }

    /**
     * Adds a read, which sees the steps before it. All reads together may find 1 MiB.
     *
     * @param key the key
     * @return the longer transaction
     */
    public KeyValueTransaction get(String key) {
        return then(new KvRequest.Get(key));
    }

    KvRequest.Transact request() {
        return request;
    }

    private KeyValueTransaction then(KvRequest.Step step) {
        return new KeyValueTransaction(new KvRequest.Transact(request.conditions(), plus(request.steps(), step)));
    }

    private static <T> List<T> plus(List<T> items, T last) {
        return Stream.concat(items.stream(), Stream.of(last)).toList();
    }
}
