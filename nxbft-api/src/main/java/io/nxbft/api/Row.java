package io.nxbft.api;

/**
 * One row of a {@link Table}.
 *
 * @param <K> the type of the key
 * @param <V> the type of the value
 * @param key the key
 * @param value the value
 */
public record Row<K, V>(K key, V value) {}
