package io.nxbft.client.internal.session;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.SessionId;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Commands that travel as one batch, in the frame that carries them, and the futures of their callers. */
final class OutgoingBatch {
    private static final int COMMANDS_OFFSET = 1 + Batch.HEADER_BYTES;
    private static final byte[] NO_HEADER = new byte[COMMANDS_OFFSET];

    final RequestKind kind;

    /** The session that the caller's idempotency key stands for. */
    final @Nullable SessionId key;

    final Encoder frame;
    final List<CompletableFuture<byte[]>> futures;

    OutgoingBatch(RequestKind kind, @Nullable SessionId key, int expectedBytes, int expectedCommands) {
        this.kind = kind;
        this.key = key;
        this.frame = new Encoder(COMMANDS_OFFSET + expectedBytes).raw(NO_HEADER);
        this.futures = new ArrayList<>(expectedCommands);
    }

    void add(byte[] command, CompletableFuture<byte[]> future) {
        frame.bytes(command);
        futures.add(future);
    }

    int commandBytes() {
        return frame.size() - COMMANDS_OFFSET;
    }

    /** Writes the frame's tag and header for the next attempt. */
    void stamp(int tag, Batch header) {
        Encoder head = new Encoder(COMMANDS_OFFSET).u8(tag).put(header);
        System.arraycopy(head.array(), 0, frame.array(), 0, COMMANDS_OFFSET);
    }

    Decoder commands() {
        return new Decoder(frame.array(), COMMANDS_OFFSET, commandBytes());
    }

    Digest commandsDigest() {
        return Digest.of(frame.array(), COMMANDS_OFFSET, commandBytes());
    }
}
