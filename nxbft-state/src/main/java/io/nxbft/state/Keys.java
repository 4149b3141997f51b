package io.nxbft.state;

import io.nxbft.api.CommandFailedException;
import io.nxbft.api.Table;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.state.store.Region;

/** The keys of one table or timer, as the keys of rows. */
final class Keys {
    private final byte[] prefix;
    private final KeyFormat format;
    private final Encoder scratch = new Encoder();

    Keys(Region region, String name, Class<?> type) {
        this.prefix = region.prefix(name);
        this.format = KeyFormat.of(type);
    }

    byte[] prefix() {
        return prefix;
    }

    byte[] of(Object key) {
        byte[] row = bound(key);
        if (row.length - prefix.length > Table.MAX_KEY_BYTES) {
            throw new CommandFailedException("a key has at most " + Table.MAX_KEY_BYTES + " bytes");
        }
        return row;
    }

    /** As {@link #of}, but of any length. */
    byte[] bound(Object key) {
        format.write(key, begin());
        return scratch.toBytes();
    }

    byte[] startingWith(Object start) {
        if (!format.hasPrefixes()) {
            throw new CommandFailedException("startingWith needs keys that are text or bytes; use within for records");
        }
        return bound(start);
    }

    byte[] within(Object[] components) {
        if (components.length > format.parts().size()) {
            throw new CommandFailedException("within takes the first components of a key that is a record");
        }
        Encoder out = begin();
        for (int i = 0; i < components.length; i++) {
            format.parts().get(i).write(components[i], out);
        }
        return out.toBytes();
    }

    // The declaration that this was made from has the key's type.
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
    <K> K decode(byte[] row) {
        return (K) format.reader().apply(new Decoder(row, prefix.length, row.length - prefix.length));
    }

    private Encoder begin() {
        scratch.clear();
        return scratch.raw(prefix);
    }
}
