package io.nxbft.server.http;

import io.netty.channel.Channel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import java.util.function.Consumer;

/** A response whose body goes on until the connection ends. */
final class StreamedResponse extends DefaultFullHttpResponse {
    private final Consumer<Channel> body;

    StreamedResponse(String type, Consumer<Channel> body) {
        super(HttpVersion.HTTP_1_1, HttpResponseStatus.OK);
        this.body = body;
        headers()
                .add(HttpHeaderNames.CONTENT_TYPE, type)
                .add(HttpHeaderNames.CACHE_CONTROL, HttpHeaderValues.NO_STORE)
                .add(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE);
    }

    /** Writes the head, and hands the channel to the body's writer. */
    void begin(Channel channel, boolean chunked) {
        if (chunked) {
            headers().add(HttpHeaderNames.TRANSFER_ENCODING, HttpHeaderValues.CHUNKED);
        }
        channel.writeAndFlush(new DefaultHttpResponse(protocolVersion(), status(), headers()));
        release();
        body.accept(channel);
    }
}
