package io.nxbft.core.host;

import io.nxbft.internal.codec.Decoder;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * What the host found on its disk at start.
 *
 * @param blobs what {@link Effect.Store} wrote, less any that fail their checksum
 * @param logs the epochs that have a log
 * @param lostEpoch the newest epoch that this disk once held, if its log or its record has since been deleted; else 0
 */
public record Stored(Map<String, byte[]> blobs, Set<Long> logs, long lostEpoch) {
    public static final Stored NOTHING = new Stored(Map.of(), Set.of());

    public Stored(Map<String, byte[]> blobs, Set<Long> logs) {
        this(blobs, logs, 0);
    }

    /** The blobs named by a prefix and a number, in the order of those numbers. */
    public <T> NavigableMap<Long, T> numbered(String prefix, Function<Decoder, T> reader) {
        NavigableMap<Long, T> found = new TreeMap<>();
        blobs.forEach((name, content) -> {
            if (name.startsWith(prefix) && name.substring(prefix.length()).matches("[0-9]{1,18}")) {
                found.put(Long.parseLong(name.substring(prefix.length())), Decoder.whole(content, reader));
            }
        });
        return found;
    }
}
