package io.nxbft.cli.load;

import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.Future;
import io.nxbft.cli.Failure;
import io.nxbft.internal.federation.Address;
import io.nxbft.net.connection.Transport;
import io.nxbft.net.tls.Tls;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One connection under load. All of a pool share one thread, and what a read's replies set off leaves in one write. */
public final class SocketDriver extends ByteToMessageDecoder implements Driver {
    private static final int HEAD_BYTES = 128;

    /** Where a client connects to, and with TLS or without. */
    public record Endpoint(Address address, @Nullable Tls tls) {}

    private final Channel channel;
    private final Dialect dialect;
    private final Queue<BiConsumer<Object, @Nullable Throwable>> unanswered = new ArrayDeque<>();
    private boolean reading;
    private String closedBecause = "the connection was closed";

    private SocketDriver(Channel channel, Dialect dialect) {
        this.channel = channel;
        this.dialect = dialect;
    }

    /** Connects to each endpoint, one after another, as a port takes only so many handshakes at once. */
    public static ClientPool connect(List<Endpoint> endpoints, Dialect dialect, Supplier<byte[]> payloads) {
        EventLoopGroup group = Transport.newGroup("load", 1);
        Runnable disconnect =
                () -> group.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
        try {
            return new ClientPool(
                    endpoints.stream()
                            .map(endpoint -> connect(group, endpoint, dialect))
                            .toList(),
                    payloads,
                    disconnect);
        } catch (RuntimeException e) {
            disconnect.run();
            throw e;
        }
    }

    private static SocketDriver connect(EventLoopGroup group, Endpoint endpoint, Dialect dialect) {
        Channel channel = open(group, endpoint.address(), opened -> {
            if (endpoint.tls() != null) {
                opened.pipeline().addLast(endpoint.tls().newHandler(opened));
            }
            opened.pipeline().addLast(new SocketDriver(opened, dialect));
        });
        SslHandler handshake = channel.pipeline().get(SslHandler.class);
        if (handshake != null) {
            await(handshake.handshakeFuture(), endpoint.address());
        }
        SocketDriver driver = channel.pipeline().get(SocketDriver.class);
        if (driver == null) {
            throw new Failure(endpoint.address() + " has closed the connection");
        }
        return driver;
    }

    /** Opens a connection whose handlers the caller adds, and waits for it. */
    public static Channel open(EventLoopGroup group, Address address, Consumer<Channel> handlers) {
        ChannelFuture attempt = new Bootstrap()
                .group(group)
                .channel(Transport.channel())
                .handler(new ChannelInitializer<Channel>() {
                    @Override
                    protected void initChannel(Channel opened) {
                        Transport.tune(opened);
                        handlers.accept(opened);
                    }
                })
                .connect(address.host(), address.port());
        await(attempt, address);
        return attempt.channel();
    }

    private static void await(Future<?> step, Address address) {
        if (!step.awaitUninterruptibly().isSuccess()) {
            throw new Failure("cannot connect to " + address + ": " + Transport.describe(step.cause()));
        }
    }

    @Override
    public void send(byte[] payload, BiConsumer<Object, @Nullable Throwable> completion) {
        if (!channel.isActive()) {
            completion.accept(payload, new Failure(closedBecause));
            return;
        }
        ByteBuf request = channel.alloc().directBuffer(HEAD_BYTES + payload.length);
        dialect.writeRequest(payload, request);
        if (channel.eventLoop().inEventLoop()) {
            write(request, completion);
        } else {
            channel.eventLoop().execute(() -> write(request, completion));
        }
    }

    private void write(ByteBuf request, BiConsumer<Object, @Nullable Throwable> completion) {
        unanswered.add(completion);
        channel.write(request, channel.voidPromise());
        if (!channel.isActive()) {
            failAll();
        } else if (!reading) {
            channel.flush();
        }
    }

    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> unused) {
        reading = true;
        for (int length = dialect.replyLength(in); length > 0; length = in.isReadable() ? dialect.replyLength(in) : 0) {
            Throwable failure = dialect.failure(in);
            in.skipBytes(length);
            unanswered.remove().accept(this, failure);
        }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) throws Exception {
        reading = false;
        channel.flush();
        super.channelReadComplete(context);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        closedBecause = Transport.describe(cause);
        channel.close();
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) throws Exception {
        super.channelInactive(context);
        failAll();
    }

    private void failAll() {
        while (!unanswered.isEmpty()) {
            unanswered.remove().accept(this, new Failure(closedBecause));
        }
    }
}
