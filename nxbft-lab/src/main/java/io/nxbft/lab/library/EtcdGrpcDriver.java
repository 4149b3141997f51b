package io.nxbft.lab.library;

import com.google.protobuf.CodedOutputStream;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoopGroup;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.netty.handler.codec.http2.Http2ConnectionHandlerBuilder;
import io.netty.handler.codec.http2.Http2FrameAdapter;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.util.AsciiString;
import io.nxbft.cli.Failure;
import io.nxbft.cli.load.ClientPool;
import io.nxbft.cli.load.Driver;
import io.nxbft.cli.load.SocketDriver;
import io.nxbft.internal.federation.Address;
import io.nxbft.net.connection.Transport;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Puts over etcd's gRPC API, written straight onto HTTP/2, which costs far less than its client libraries. */
final class EtcdGrpcDriver extends Http2FrameAdapter implements Driver {
    private static final AsciiString STATUS = AsciiString.of("grpc-status");
    private static final Http2Headers PUT = new DefaultHttp2Headers()
            .method("POST")
            .scheme("http")
            .authority("etcd")
            .path("/etcdserverpb.KV/Put")
            .add("content-type", "application/grpc")
            .add("te", "trailers");

    private final Http2ConnectionHandler http = new Http2ConnectionHandlerBuilder()
            .server(false)
            .frameListener(this)
            .gracefulShutdownTimeoutMillis(0)
            .build();
    private final Map<Integer, BiConsumer<Object, @Nullable Throwable>> unanswered = new HashMap<>();
    private @Nullable Channel channel;
    private boolean completing;

    static ClientPool connect(Address address, int clients, Supplier<byte[]> values) {
        EventLoopGroup group = Transport.newGroup("load", 1);
        List<EtcdGrpcDriver> drivers =
                Stream.generate(EtcdGrpcDriver::new).limit(clients).toList();
        drivers.forEach(driver -> driver.channel =
                SocketDriver.open(group, address, opened -> opened.pipeline().addLast(driver.http)));
        return new ClientPool(
                drivers,
                values,
                () -> group.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly());
    }

    @Override
    public void send(byte[] value, BiConsumer<Object, @Nullable Throwable> completion) {
        Channel open = Objects.requireNonNull(channel);
        byte[] key = EtcdSystem.anyKey();
        byte[] put = new byte
                [CodedOutputStream.computeByteArraySize(1, key) + CodedOutputStream.computeByteArraySize(2, value)];
        try {
            CodedOutputStream out = CodedOutputStream.newInstance(put);
            out.writeByteArray(1, key);
            out.writeByteArray(2, value);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        if (!open.isActive()) {
            completion.accept(value, new Failure("the connection was closed"));
        } else if (open.eventLoop().inEventLoop()) {
            write(open, put, completion);
        } else {
            open.eventLoop().execute(() -> write(open, put, completion));
        }
    }

    private void write(Channel open, byte[] put, BiConsumer<Object, @Nullable Throwable> completion) {
        ChannelHandlerContext context = open.pipeline().context(http);
        int stream = http.connection().local().incrementAndGetNextStreamId();
        unanswered.put(stream, completion);
        ByteBuf message = context.alloc()
                .directBuffer()
                .writeBoolean(false)
                .writeInt(put.length)
                .writeBytes(put);
        http.encoder().writeHeaders(context, stream, PUT, 0, false, context.newPromise());
        http.encoder().writeData(context, stream, message, 0, true, context.newPromise());
        // The handler flushes by itself at the end of a read.
        if (!completing) {
            open.flush();
        }
    }

    @Override
    public void onHeadersRead(
            ChannelHandlerContext context,
            int stream,
            Http2Headers headers,
            int dependency,
            short weight,
            boolean exclusive,
            int padding,
            boolean last) {
        if (last) {
            complete(
                    stream,
                    headers.contains(STATUS, "0") ? null : new Failure(String.valueOf(headers.get("grpc-message"))));
        }
    }

    @Override
    public void onRstStreamRead(ChannelHandlerContext context, int stream, long code) {
        complete(stream, new Failure("the stream was reset with code " + code));
    }

    private void complete(int stream, @Nullable Throwable failure) {
        BiConsumer<Object, @Nullable Throwable> completion = unanswered.remove(stream);
        if (completion != null) {
            completing = true;
            completion.accept(this, failure);
            completing = false;
        }
    }
}
