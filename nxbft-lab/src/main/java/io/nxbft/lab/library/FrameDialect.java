package io.nxbft.lab.library;

import io.netty.buffer.ByteBuf;
import io.nxbft.cli.Failure;
import io.nxbft.cli.load.Dialect;
import org.jspecify.annotations.Nullable;

/** The least that a port can ask: a length and the payload one way, and one byte back, which is 0 for a success. */
final class FrameDialect implements Dialect {
    @Override
    public void writeRequest(byte[] payload, ByteBuf out) {
        out.writeInt(payload.length).writeBytes(payload);
    }

    @Override
    public int replyLength(ByteBuf in) {
        return 1;
    }

    @Override
    public @Nullable Throwable failure(ByteBuf in) {
        return in.getByte(in.readerIndex()) == 0 ? null : new Failure("the server did not take the request");
    }
}
