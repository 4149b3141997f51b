package io.nxbft.cli.load;

import io.netty.buffer.ByteBuf;
import org.jspecify.annotations.Nullable;

/** How requests and replies look on a connection whose replies come in the order of its requests. */
public interface Dialect {
    void writeRequest(byte[] payload, ByteBuf out);

    /** The length of the reply that these bytes begin with, or 0 while it is not whole. */
    int replyLength(ByteBuf in);

    /** What went wrong by the whole reply that these bytes begin with, or null for a success. */
    @Nullable
    Throwable failure(ByteBuf in);
}
