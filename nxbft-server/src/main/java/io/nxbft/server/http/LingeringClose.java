package io.nxbft.server.http;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/**
 * Ends a connection in stages (RFC 9112, section 9.6). Closing a socket with unread input resets it, which can destroy the
 * last response before the client has read it.
 */
final class LingeringClose extends ChannelInboundHandlerAdapter {
    private static final long LINGER_MILLIS = 2000;

    private LingeringClose() {}

    static void after(ChannelFuture lastResponse, boolean inputEnded) {
        Channel channel = lastResponse.channel();
        channel.pipeline().addFirst(new LingeringClose());
        channel.config().setAutoRead(true);
        lastResponse.addListener(written -> {
            if (inputEnded
                    || !written.isSuccess()
                    || !(channel instanceof DuplexChannel socket)
                    || socket.isInputShutdown()) {
                channel.close();
                return;
            }
            SslHandler tls = channel.pipeline().get(SslHandler.class);
            (tls == null ? channel.newSucceededFuture() : tls.closeOutbound())
                    .addListener(told -> socket.shutdownOutput());
            Future<?> timer = channel.eventLoop().schedule(() -> channel.close(), LINGER_MILLIS, TimeUnit.MILLISECONDS);
            channel.closeFuture().addListener(closed -> timer.cancel(false));
        });
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        ReferenceCountUtil.release(message);
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent
                && context.channel() instanceof DuplexChannel socket
                && socket.isOutputShutdown()) {
            context.close();
        }
    }
}
