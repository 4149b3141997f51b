package io.nxbft.server.http;

import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseEncoder;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One HTTP/1.1 connection. It takes up the next request only when the last has its response, so whatever it writes, errors
 * and 100 Continue included, is in the order of the requests.
 */
public final class HttpConnection extends ChannelInboundHandlerAdapter {
    private static final Logger LOG = LoggerFactory.getLogger(HttpConnection.class);

    // A prefix and a key of 1 KiB each, with every byte percent-encoded.
    private static final int MAX_LINE_BYTES = 8192;

    /** Answers requests. It is called on the connection's thread, and may throw a {@link Problem}. */
    @FunctionalInterface
    public interface Routes {
        CompletableFuture<FullHttpResponse> route(Exchange exchange);
    }

    private final Channel channel;
    private final int maxBodyBytes;
    private final long idleNanos;
    private final Routes routes;

    // What one read brought in beyond the request that is being answered. Nothing more is read while it holds anything.
    private final Queue<HttpObject> early = new ArrayDeque<>(2);
    private final BiConsumer<FullHttpResponse, Throwable> onAnswer = this::answered;

    private @Nullable IncomingRequest current;
    private @Nullable Future<?> idleTimer;
    private long answeredAtNanos = System.nanoTime();
    private boolean busy;
    private boolean advancing;
    private boolean inputEnded;
    private boolean ending;

    private HttpConnection(Channel channel, int maxBodyBytes, long idleMillis, Routes routes) {
        this.channel = channel;
        this.maxBodyBytes = maxBodyBytes;
        this.idleNanos = TimeUnit.MILLISECONDS.toNanos(idleMillis);
        this.routes = routes;
    }

    public static void install(Channel channel, int maxBodyBytes, long idleMillis, Routes routes) {
        // A client that has nothing more to send may still wait for its responses.
        channel.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
        channel.pipeline()
                .addLast(
                        new HttpResponseEncoder(),
                        new RequestDecoder(new HttpDecoderConfig()
                                .setMaxInitialLineLength(MAX_LINE_BYTES)
                                .setMaxChunkSize(maxBodyBytes)),
                        new HttpConnection(channel, maxBodyBytes, idleMillis, routes));
    }

    @Override
    public void handlerAdded(ChannelHandlerContext context) {
        closeIfIdle();
    }

    @Override
    public void handlerRemoved(ChannelHandlerContext context) {
        ending = true;
        dropEarly();
        if (idleTimer != null) {
            idleTimer.cancel(false);
        }
    }

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (message instanceof HttpObject part && !ending) {
            early.add(part);
            advance();
        } else {
            ReferenceCountUtil.release(message);
        }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        advance();
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent) {
            inputEnded = true;
            advance();
        }
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        context.close();
    }

    private void advance() {
        if (advancing || ending) {
            return;
        }
        advancing = true;
        try {
            // A client that does not read its responses is not served either.
            while (!busy && !ending && !early.isEmpty() && channel.isWritable()) {
                take(early.remove());
            }
        } finally {
            advancing = false;
        }
        if (ending) {
            return;
        }
        if (inputEnded && !busy && early.isEmpty()) {
            ending = true;
            channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(written -> channel.close());
        } else if (channel.config().isAutoRead() != early.isEmpty()) {
            channel.config().setAutoRead(early.isEmpty());
        }
    }

    private void take(HttpObject part) {
        try {
            if (part instanceof HttpRequest head) {
                current = new IncomingRequest(head, maxBodyBytes);
                current.checkHead();
                if (current.expectsContinue()) {
                    channel.writeAndFlush(Responses.proceed());
                }
            }
            if (part instanceof HttpContent content && current != null && current.add(content)) {
                serve(current);
            }
        } catch (Problem unreadable) {
            // Where this request ends is not known, or it is not worth reading that far.
            respond(unreadable.response(), false);
        } finally {
            ReferenceCountUtil.release(part);
        }
    }

    private void serve(IncomingRequest request) {
        busy = true;
        try {
            routes.route(request.toExchange()).whenComplete(onAnswer);
        } catch (RuntimeException e) {
            answered(null, e);
        }
    }

    private void answered(@Nullable FullHttpResponse response, @Nullable Throwable failure) {
        if (channel.eventLoop().inEventLoop()) {
            IncomingRequest request = Objects.requireNonNull(current);
            respond(response != null ? response : problem(request, failure), request.keepsAlive());
            advance();
        } else if (!channel.eventLoop().isShuttingDown()) {
            channel.eventLoop().execute(() -> answered(response, failure));
        }
    }

    private void respond(FullHttpResponse response, boolean reusable) {
        IncomingRequest request = current;
        current = null;
        busy = false;
        answeredAtNanos = System.nanoTime();
        boolean goesOn = reusable && !response.headers().contains(HttpHeaderNames.CONNECTION);
        if (!goesOn) {
            response.headers().set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE);
        } else if (request != null && request.isHttp10()) {
            response.headers().set(HttpHeaderNames.CONNECTION, HttpHeaderValues.KEEP_ALIVE);
        }
        Responses.stampDate(response);
        if (response instanceof StreamedResponse stream && request != null && !request.isHead()) {
            busy = true;
            ending = true;
            dropEarly();
            stream.begin(channel, !request.isHttp10());
            return;
        }
        if (request != null && request.isHead()) {
            response.content().skipBytes(response.content().readableBytes());
        }
        if (goesOn) {
            channel.writeAndFlush(response);
        } else {
            ending = true;
            dropEarly();
            LingeringClose.after(channel.writeAndFlush(response), inputEnded);
        }
    }

    // Only a whole request counts as activity, so one that trickles in cannot hold the connection.
    private void closeIfIdle() {
        long leftNanos = busy ? idleNanos : answeredAtNanos + idleNanos - System.nanoTime();
        if (leftNanos <= 0 && (current == null || ending)) {
            channel.close();
            return;
        }
        if (leftNanos <= 0) {
            respond(new Problem(408, "timeout", "the request did not arrive in time").response(), false);
        }
        idleTimer = channel.eventLoop()
                .schedule(this::closeIfIdle, leftNanos > 0 ? leftNanos : idleNanos, TimeUnit.NANOSECONDS);
    }

    private void dropEarly() {
        early.forEach(ReferenceCountUtil::release);
        early.clear();
    }

    private static FullHttpResponse problem(IncomingRequest request, @Nullable Throwable failure) {
        Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
        if (cause instanceof Problem problem) {
            return problem.responseTo(request.method());
        }
        LOG.warn("an HTTP request failed", cause);
        return new Problem(500, "internal", "the replica failed on this request, and its log says why").response();
    }
}
