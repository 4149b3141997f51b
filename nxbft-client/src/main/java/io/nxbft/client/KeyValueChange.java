package io.nxbft.client;

import io.nxbft.internal.kv.KvChange;
import java.nio.ByteBuffer;

/**
 * A change of a key in the built-in store.
 *
 * @param kind what happened
 * @param key the key
 * @param version its new version, or {@link KeyValueClient#ABSENT} if it is gone
 * @param value its new value, which is empty if it is gone
 */
public record KeyValueChange(Kind kind, String key, long version, byte[] value) {
    /** What happened to a key. */
    public enum Kind {
        /** It was written, or added to. */
        PUT,
        /** A client removed it. */
        DELETE,
        /** Its time to live ran out. */
        EXPIRE
    }

    static KeyValueChange decode(ByteBuffer bytes) {
        KvChange change = KvChange.CODEC.decode(bytes);
        return new KeyValueChange(Kind.valueOf(change.kind().name()), change.key(), change.version(), change.value());
    }
}
