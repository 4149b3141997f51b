package io.nxbft.client;

import java.util.Set;

/**
 * Who may do what with the keys under a prefix of the built-in store. Each set has up to 64 principals, written as {@code
 * operator/name}, {@code operator/*} or {@code *}.
 *
 * @param readers may read, list and watch
 * @param writers may also write
 * @param owners may also change the permissions; there must be one
 */
public record KeyValuePermissions(Set<String> readers, Set<String> writers, Set<String> owners) {
    /** Copies the sets. */
    public KeyValuePermissions {
        readers = Set.copyOf(readers);
        writers = Set.copyOf(writers);
        owners = Set.copyOf(owners);
    }
}
