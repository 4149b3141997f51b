package io.nxbft.internal.kv;

import io.nxbft.api.Codec;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Optional;

/**
 * An event of the store.
 *
 * @param version the key's new version, or 0 if it is gone
 * @param value its new value, or nothing
 */
public record KvChange(Kind kind, String key, long version, byte[] value) {
    public static final String TOPIC = "kv";

    /** Each write emits one, so it has an encoding that is quicker than the derived one. */
    public static final Codec<KvChange> CODEC = new Codec<>() {
        @Override
        public byte[] encode(KvChange change) {
            byte[] key = change.key.getBytes(StandardCharsets.UTF_8);
            return ByteBuffer.allocate(KvCommand.KEY_OFFSET + key.length + change.value.length)
                    .put((byte) change.kind.ordinal())
                    .putLong(change.version)
                    .putShort((short) key.length)
                    .put(key)
                    .put(change.value)
                    .array();
        }

        @Override
        public KvChange decode(ByteBuffer bytes) {
            ByteBuffer in = bytes.slice();
            Kind kind = Kind.values()[in.get()];
            long version = in.getLong();
            byte[] key = new byte[in.getShort()];
            byte[] value = new byte[in.get(key).remaining()];
            in.get(value);
            return new KvChange(kind, new String(key, StandardCharsets.UTF_8), version, value);
        }

        @Override
        public Optional<Codec<KvChange>> json() {
            return Codec.of(KvChange.class).json();
        }
    };

    /** What happened to the key. */
    public enum Kind {
        PUT,
        DELETE,
        EXPIRE
    }
}
