package io.nxbft.state.store;

import io.nxbft.api.Table;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The replicated rows as one stream of bytes, which depends on them alone and not on how a store has laid them out: a
 * signature, each row in order with the lengths of its key and value ahead, and an empty row.
 */
public final class RowStream {
    /** Tells this stream from the snapshot of a plain state machine. Its last byte is the format's version. */
    static final byte[] SIGNATURE = "\0NxBFT rows\1".getBytes(StandardCharsets.US_ASCII);

    public static final int SIGNATURE_BYTES = SIGNATURE.length;

    /** Keys from here on are this replica's own affair, and in no stream. */
    static final byte[] LOCAL = {(byte) 0xff};

    private static final byte[] NOTHING = new byte[0];
    private static final int ROW_HEAD_BYTES = 2 * Integer.BYTES;
    private static final int MAX_KEY_BYTES = 2 * Table.MAX_KEY_BYTES;
    private static final int MAX_VALUE_BYTES = 2 * Table.MAX_VALUE_BYTES;
    private static final int PIECE_BYTES = 1 << 20;

    /** A stream's length, and places in it to start reading from: the offset and key of a row in about each MiB. */
    record Index(long sizeBytes, NavigableMap<Long, byte[]> starts) {}

    private RowStream() {}

    /** Whether a stream that begins with these bytes is one of rows, in any version. */
    public static boolean begins(byte[] start) {
        int length = SIGNATURE_BYTES - 1;
        return start.length >= SIGNATURE_BYTES && Arrays.equals(start, 0, length, SIGNATURE, 0, length);
    }

    static Index write(Rows rows, OutputStream out) throws IOException {
        NavigableMap<Long, byte[]> starts = new TreeMap<>();
        Encoder piece = new Encoder();
        long offset = 0;
        for (byte[] from = NOTHING; from != null; offset += piece.size()) {
            starts.put(offset, from);
            from = piece(rows, from, piece);
            out.write(piece.array(), 0, piece.size());
        }
        return new Index(offset, starts);
    }

    /** Encodes about a MiB from a key on, where an empty key is the very start. Returns the next piece's key, or null. */
    static byte @Nullable [] piece(Rows rows, byte[] from, Encoder out) {
        out.clear();
        out.raw(from.length == 0 ? SIGNATURE : NOTHING);
        List<byte[]> next = new ArrayList<>(1);
        rows.visit(from, LOCAL, false, (key, value) -> {
            if (out.size() >= PIECE_BYTES) {
                next.add(key);
                return false;
            }
            out.i32(key.length).i32(value.length).raw(key).raw(value);
            return true;
        });
        if (next.isEmpty()) {
            out.i32(0).i32(0);
        }
        return next.isEmpty() ? null : next.get(0);
    }

    static Index read(InputStream stream, Store.Sink sink) throws IOException {
        DataInputStream in = new DataInputStream(stream);
        byte[] signature = in.readNBytes(SIGNATURE_BYTES);
        if (!begins(signature)) {
            throw new MalformedException("the snapshot does not hold managed state");
        }
        new Decoder(signature, SIGNATURE_BYTES - 1, 1).version("the managed state", SIGNATURE[SIGNATURE_BYTES - 1]);
        NavigableMap<Long, byte[]> starts = new TreeMap<>(Map.of(0L, NOTHING));
        long offset = SIGNATURE_BYTES;
        for (byte[] last = NOTHING; true; ) {
            byte[] key = array(in.readInt(), MAX_KEY_BYTES);
            byte[] value = array(in.readInt(), MAX_VALUE_BYTES);
            if (key.length == 0) {
                return new Index(offset + ROW_HEAD_BYTES, starts);
            }
            in.readFully(key);
            in.readFully(value);
            if (Arrays.compareUnsigned(last, key) >= 0 || key[0] == LOCAL[0]) {
                throw new MalformedException("the rows of the snapshot are out of order");
            }
            if (offset - starts.lastKey() >= PIECE_BYTES) {
                starts.put(offset, key);
            }
            sink.add(key, value);
            offset += ROW_HEAD_BYTES + key.length + value.length;
            last = key;
        }
    }

    private static byte[] array(int length, int most) {
        if (length < 0 || length > most) {
            throw new MalformedException("a row of the snapshot claims " + length + " bytes");
        }
        return new byte[length];
    }
}
