package io.nxbft.lab.library;

import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.flush.FlushConsolidationHandler;
import io.nxbft.internal.federation.Address;
import io.nxbft.net.connection.Transport;
import io.nxbft.net.tls.Tls;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The server's side of {@link FrameDialect}, on one thread. */
final class FramePort extends ByteToMessageDecoder {
    private static final int REPLIES_IN_A_WRITE = 4096;

    /** Takes a request, and says later, from any thread but in order, whether it succeeded. */
    interface Handler {
        void handle(byte[] request, Consumer<Boolean> reply);
    }

    private final Handler handler;

    private FramePort(Handler handler) {
        this.handler = handler;
    }

    static void listen(Address address, @Nullable Tls tls, Handler handler) {
        new ServerBootstrap()
                .group(Transport.newGroup("frames", 1))
                .channel(Transport.serverChannel())
                .childHandler(new ChannelInitializer<Channel>() {
                    @Override
                    protected void initChannel(Channel channel) {
                        Transport.tune(channel);
                        if (tls != null) {
                            channel.pipeline().addLast(tls.newHandler(channel));
                        }
                        channel.pipeline()
                                .addLast(
                                        new FlushConsolidationHandler(REPLIES_IN_A_WRITE, true),
                                        new FramePort(handler));
                    }
                })
                .bind(address.host(), address.port())
                .syncUninterruptibly();
    }

    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
        while (in.readableBytes() >= Integer.BYTES
                && in.readableBytes() - Integer.BYTES >= in.getInt(in.readerIndex())) {
            byte[] request = new byte[in.readInt()];
            in.readBytes(request);
            handler.handle(
                    request,
                    succeeded -> context.writeAndFlush(
                            context.alloc().directBuffer(1).writeBoolean(!succeeded), context.voidPromise()));
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        context.close();
    }
}
