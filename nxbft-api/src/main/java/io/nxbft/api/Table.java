package io.nxbft.api;

/**
 * Rows in the order of their keys, which a {@link Transaction} reads and writes.
 *
 * <p>A key is a {@code String} (in the order of its code points), a {@code byte[]} (unsigned), a {@code Long}, an {@code
 * Integer}, a {@code Boolean}, an {@code Instant}, a {@code LocalDate}, a {@code UUID} (as its text), an enum (by name),
 * or a record of those, ordered by one component after the other. A table's key type can never change.
 *
 * @param <K> the type of the keys
 * @param <V> the type of the values
 */
public final class Table<K, V> implements Declaration {
    /** The most bytes in an encoded key. */
    public static final int MAX_KEY_BYTES = 4096;

    /** The most bytes in an encoded value. */
    public static final int MAX_VALUE_BYTES = StateMachine.MAX_BYTES;

    private final String name;
    private final Class<K> keyType;
    private final Codec<V> values;

    private Table(String name, Class<K> keyType, Codec<V> values) {
        this.name = DeclaredNames.check(name);
        this.keyType = keyType;
        this.values = values;
    }

    /**
     * Declares a table whose values have the {@linkplain Codec#of(Class) canonical encoding}.
     *
     * @param <K> the type of the keys
     * @param <V> the type of the values
     * @param name its {@linkplain Declaration#name name}
     * @param keys the class of the keys
     * @param values the class of the values
     * @return the table
     */
    public static <K, V> Table<K, V> of(String name, Class<K> keys, Class<V> values) {
        return of(name, keys, Codec.of(values));
    }

    /**
     * Declares a table whose values have an encoding of your own.
     *
     * @param <K> the type of the keys
     * @param <V> the type of the values
     * @param name its {@linkplain Declaration#name name}
     * @param keys the class of the keys
     * @param values the codec
     * @return the table
     */
    public static <K, V> Table<K, V> of(String name, Class<K> keys, Codec<V> values) {
        return new Table<>(name, keys, values);
    }

    @Override
    public String name() {
        return name;
    }

    /** {@return the class of the keys} */
    public Class<K> keyType() {
        return keyType;
    }

    /** {@return the codec of the values} */
    public Codec<V> values() {
        return values;
    }

    @Override
    public String toString() {
        return "table " + name;
    }
}
