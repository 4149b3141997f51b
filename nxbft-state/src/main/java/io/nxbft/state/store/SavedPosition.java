package io.nxbft.state.store;

import io.nxbft.api.Snapshot;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.util.Enumeration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The executor's own state, kept in a store's last rows so that it changes in one step with all the others. */
public final class SavedPosition {
    private static final int PIECE_BYTES = 256 << 10;
    private static final byte[] COUNT = {RowStream.LOCAL[0], 1};

    private SavedPosition() {}

    /** What the last write saved; null if there was none, or if that write came in the middle of a commit. */
    @SuppressWarnings("JdkObsolete")
    public static @Nullable InputStream read(Store store) {
        byte[] count = store.get(COUNT);
        if (count == null) {
            return null;
        }
        int pieces = Decoder.whole(count, Decoder::i32);
        return new SequenceInputStream(new Enumeration<InputStream>() {
            private int next;

            @Override
            public boolean hasMoreElements() {
                return next < pieces;
            }

            @Override
            public InputStream nextElement() {
                return new ByteArrayInputStream(Objects.requireNonNull(store.get(key(next++))));
            }
        });
    }

    static void write(@Nullable Snapshot state, Store.Sink sink) throws IOException {
        if (state == null) {
            sink.add(COUNT, null);
            return;
        }
        Pieces out = new Pieces(sink);
        state.writeTo(out);
        out.finishPiece();
        sink.add(COUNT, new Encoder().i32(out.count).toBytes());
    }

    private static byte[] key(int piece) {
        return new Encoder().raw(RowStream.LOCAL).u8(0).i32(piece).toBytes();
    }

    private static final class Pieces extends OutputStream {
        private final Store.Sink sink;
        private final Encoder piece = new Encoder();
        private int count;

        Pieces(Store.Sink sink) {
            this.sink = sink;
        }

        @Override
        public void write(int value) throws IOException {
            write(new byte[] {(byte) value}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            if (piece.raw(bytes, offset, length).size() >= PIECE_BYTES) {
                finishPiece();
            }
        }

        void finishPiece() throws IOException {
            sink.add(key(count++), piece.toBytes());
            piece.clear();
        }
    }
}
