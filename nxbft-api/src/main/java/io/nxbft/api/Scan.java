package io.nxbft.api;

import java.util.Spliterator;
import java.util.Spliterators;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/**
 * A range of a {@link Table}, valid as long as its transaction. Each method that narrows it returns a new scan.
 *
 * <p>Rows are read as they are needed, so a scan may be larger than memory and may be left at any point. The transaction
 * may write meanwhile: each step gives the next row as the table then stands.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
public interface Scan<K, V> extends Iterable<Row<K, V>> {
    /**
     * Leaves out lower keys.
     *
     * @param key the lowest key to keep
     * @return the narrower scan
     */
    Scan<K, V> from(K key);

    /**
     * Leaves out this key and lower ones, as the next page of a listing does.
     *
     * @param key the highest key to leave out
     * @return the narrower scan
     */
    Scan<K, V> after(K key);

    /**
     * Leaves out higher keys.
     *
     * @param key the highest key to keep
     * @return the narrower scan
     */
    Scan<K, V> through(K key);

    /**
     * Leaves out this key and higher ones.
     *
     * @param key the lowest key to leave out
     * @return the narrower scan
     */
    Scan<K, V> before(K key);

    /**
     * Keeps the keys that start with some text or bytes. For keys that are a {@code String} or a {@code byte[]}.
     *
     * @param prefix what they start with
     * @return the narrower scan
     */
    Scan<K, V> startingWith(K prefix);

    /**
     * Keeps the keys whose first components equal these. For keys that are records.
     *
     * @param components values for the record's first components, of their types
     * @return the narrower scan
     */
    Scan<K, V> within(Object... components);

    /** {@return the same range in the opposite order} */
    Scan<K, V> reversed();

    /** {@return the rows, as a sequential stream that needs no closing} */
    default Stream<Row<K, V>> stream() {
        return StreamSupport.stream(Spliterators.spliteratorUnknownSize(iterator(), Spliterator.ORDERED), false);
    }
}
