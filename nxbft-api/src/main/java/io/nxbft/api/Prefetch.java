package io.nxbft.api;

/** Takes the rows that a command is about to use; see {@link ManagedService#prefetch}. */
public interface Prefetch {
    /**
     * Names a row, which need not exist.
     *
     * @param table one of the service's tables
     * @param key the row's key
     * @param <K> the type of the key
     */
    <K> void row(Table<K, ?> table, K key);
}
