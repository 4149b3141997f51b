package io.nxbft.state.store;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A snapshot that is a folder, and shares its rows' files with the store. It reads as the very bytes that a snapshot's file
 * would hold: the executor's own state from {@code head}, and then the {@link RowStream} of the rows.
 */
public final class Checkpoint implements AutoCloseable {
    private static final String HEAD = "head";
    private static final String INDEX = "index";
    private static final String ROWS = "rows";
    private static final int VERSION = 1;
    private static final int MAX_STARTS = 1 << 20;

    private final FileChannel head;
    private final long headBytes;
    private final RowStream.Index index;
    private final RocksDatabase rows;

    /** Opens every file, so that it stays readable if the replica deletes it meanwhile. */
    public Checkpoint(Path folder) throws IOException {

        try {
            this.index = Decoder.whole(Files.readAllBytes(folder.resolve(INDEX)), Checkpoint::decodeIndex);
        } catch (MalformedException e) {
            throw new DamagedStoreException(folder + " is damaged: " + e.getMessage(), e);
        }
        this.headBytes = Files.size(folder.resolve(HEAD));
        this.head = FileChannel.open(folder.resolve(HEAD));
        try {
            this.rows = new RocksDatabase(rowsIn(folder), false, null);
        } catch (IOException e) {
            head.close();
            throw e;
        }
    }

    /** Makes a checkpoint in a new folder, and syncs it. The file that holds all that comes before the rows is moved there. */
    static void create(Path folder, Path head, Store.Frozen rows, RowStream.Index index) throws IOException {
        Folders.delete(folder);
        Files.createDirectories(folder);
        Encoder out = new Encoder()
                .u8(VERSION)
                .i64(index.sizeBytes())
                .varint(index.starts().size());
        index.starts().forEach((offset, key) -> out.i64(offset).bytes(key));
        Folders.sync(Files.write(folder.resolve(INDEX), out.toBytes()));
        Folders.sync(Files.move(head, folder.resolve(HEAD)));
        rows.keepAs(folder.resolve(ROWS));
    }

    public long sizeBytes() {
        return headBytes + index.sizeBytes();
    }

    /** The snapshot's bytes from an offset on, for one thread and until the next call. It needs no closing. */
    public InputStream openAt(long offset) throws IOException {
        long intoRows = Math.min(Math.max(0, offset - headBytes), index.sizeBytes());
        Map.Entry<Long, byte[]> start = Objects.requireNonNull(index.starts().floorEntry(intoRows));
        InputStream rest = new Pieces(start.getValue());
        rest.skipNBytes(intoRows - start.getKey());
        // The sequence would close the channel when it has read the head to its end.
        InputStream first = new FilterInputStream(Channels.newInputStream(head.position(Math.min(offset, headBytes)))) {
            @Override
            public void close() {}
        };
        return new SequenceInputStream(first, rest);
    }

    @Override
    public void close() throws IOException {
        rows.close();
        head.close();
    }

    /** The file that begins a checkpoint's snapshot. */
    public static Path headIn(Path folder) {
        return folder.resolve(HEAD);
    }

    static Path rowsIn(Path folder) {
        return folder.resolve(ROWS);
    }

    private static RowStream.Index decodeIndex(Decoder in) {
        in.version("a checkpoint", VERSION);
        long sizeBytes = in.i64();
        NavigableMap<Long, byte[]> starts = new TreeMap<>();
        for (int left = in.varint(MAX_STARTS); left > 0; left--) {
            starts.put(in.i64(), in.bytes(in.remaining()));
        }
        if (sizeBytes < 0 || !starts.containsKey(0L)) {
            throw new MalformedException("its index has no start");
        }
        return new RowStream.Index(sizeBytes, starts);
    }

    private final class Pieces extends InputStream {
        private final Encoder piece = new Encoder();
        private byte @Nullable [] next;
        private int at;

        Pieces(byte[] from) {
            next = from;
        }

        @Override
        public int read() throws IOException {
            return fill() ? piece.array()[at++] & 0xff : -1;
        }

        @Override
        public int read(byte[] bytes, int offset, int length) throws IOException {
            if (length > 0 && !fill()) {
                return -1;
            }
            int part = Math.min(length, piece.size() - at);
            System.arraycopy(piece.array(), at, bytes, offset, part);
            at += part;
            return part;
        }

        private boolean fill() throws IOException {
            if (at == piece.size() && next != null) {
                at = 0;
                try {
                    next = RowStream.piece(rows, next, piece);
                } catch (StoreFailure e) {
                    throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getMessage(), e);
                }
            }
            return at < piece.size();
        }
    }
}
