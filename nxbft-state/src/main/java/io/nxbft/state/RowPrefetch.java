package io.nxbft.state;

import io.nxbft.api.ManagedService;
import io.nxbft.api.Prefetch;
import io.nxbft.api.Table;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Collects the keys of the rows that some commands name. */
final class RowPrefetch implements Prefetch {
    private static final int MAX_ROWS = 256;

    private final Schema<?, ?> schema;
    private final List<byte[]> keys = new ArrayList<>();

    private RowPrefetch(Schema<?, ?> schema) {
        this.schema = schema;
    }

    /** Otherwise each command would be decoded twice for nothing. */
    static boolean isOfferedBy(ManagedService<?, ?> service) {
        try {
            return service.getClass()
                            .getMethod("prefetch", Object.class, Prefetch.class)
                            .getDeclaringClass()
                    != ManagedService.class;
        } catch (NoSuchMethodException e) {
            throw new IllegalStateException(e);
        }
    }

    static <C> List<byte[]> keysFor(List<ByteBuffer> commands, ManagedService<C, ?> service, Schema<C, ?> schema) {
        RowPrefetch rows = new RowPrefetch(schema);
        for (ByteBuffer command : commands) {
            try {
                service.prefetch(schema.call(command).decode(command), rows);
            } catch (RuntimeException e) {
                // Executing the command gives the reply for that.
            }
        }
        return rows.keys;
    }

    @Override
    public <K> void row(Table<K, ?> table, K key) {
        if (keys.size() < MAX_ROWS) {
            keys.add(schema.of(table).keys().of(key));
        }
    }
}
