package io.nxbft.client.internal.session;

import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.SessionId;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Commands that travel as one batch, in the frame that carries them, and the futures of their callers. */
final class OutgoingBatch {
    private static final int COMMANDS_OFFSET = 1 + Batch.HEADER_BYTES;

    final int flags;
    final Encoder frame;
    final List<CompletableFuture<byte[]>> futures;

    OutgoingBatch(int flags, int expectedBytes, int expectedCommands) {
        this.flags = flags;
        this.frame = new Encoder(COMMANDS_OFFSET + expectedBytes).raw(new byte[COMMANDS_OFFSET]);
        this.futures = new ArrayList<>(expectedCommands);
    }

    void add(byte[] command, CompletableFuture<byte[]> future) {
        frame.bytes(command);
        futures.add(future);
    }

    int commandBytes() {
        return frame.size() - COMMANDS_OFFSET;
    }

    /** Writes the header for the next attempt. */
    void stamp(SessionId session, long sequence, long floor, long deadlineMillis) {
        Batch batch = new Batch(flags, session, sequence, floor, deadlineMillis, futures.size());
        byte[] head = new Encoder().u8(ClientMessage.BATCH).put(batch).toBytes();
        System.arraycopy(head, 0, frame.array(), 0, COMMANDS_OFFSET);
    }

    Decoder commands() {
        return new Decoder(frame.array(), COMMANDS_OFFSET, commandBytes());
    }
}
