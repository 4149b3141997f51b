package io.nxbft.server.http;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.nxbft.server.clients.BufferBudget;
import org.jspecify.annotations.Nullable;

/** Charges what an HTTP connection has read since its last response, and what it cannot get rid of, to its principal. */
final class BufferMeter extends ChannelDuplexHandler {
    // Anything beyond the largest request is being dropped, and is not held.
    private static final long MAX_HELD_BYTES = 2 << 20;

    private BufferBudget.@Nullable Account account;
    private long readBytes;

    void chargeTo(BufferBudget.Account principal) {
        account = principal;
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        readBytes += ((ByteBuf) message).readableBytes();
        context.fireChannelRead(message);
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        context.fireChannelReadComplete();
        settle(context);
    }

    @Override
    public void flush(ChannelHandlerContext context) {
        readBytes = 0;
        context.flush();
        settle(context);
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        if (context.channel().isWritable()) {
            settle(context);
        }
        context.fireChannelWritabilityChanged();
    }

    private void settle(ChannelHandlerContext context) {
        if (account != null && !account.holds(Math.min(readBytes, MAX_HELD_BYTES))) {
            context.close();
        }
    }
}
