package io.nxbft.server.http;

import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.ssl.SslHandler;
import io.nxbft.api.Principal;
import io.nxbft.internal.kv.KvCommand;
import io.nxbft.net.connection.Transport;
import io.nxbft.net.tls.CertificateSubject;
import io.nxbft.net.tls.Tls;
import io.nxbft.server.clients.AdmissionWindow;
import io.nxbft.server.clients.ClientAccess;
import io.nxbft.server.clients.LocalCalls;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.server.net.Listener;
import java.security.GeneralSecurityException;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** The port of the HTTP API. */
public final class HttpPort {
    // One that is turned away gets this long to send a request and hear why.
    private static final long REFUSED_SECONDS = 2;

    private final ClientAccess access;
    private final Map<EventLoop, ApiRoutes> routes = new ConcurrentHashMap<>();
    private final Listener listener;

    public HttpPort(
            EventLoopGroup group,
            ReplicaConfig.Ports limits,
            Tls tls,
            ClientAccess access,
            AdmissionWindow window,
            LocalCalls calls) {
        this.access = access;
        this.listener = new Listener("the HTTP API", group, limits, channel -> {
            Caller caller = new Caller(
                    channel,
                    tls,
                    routes.computeIfAbsent(channel.eventLoop(), loop -> new ApiRoutes(loop, access, window, calls)));
            SslHandler handler = tls.newHandler(channel);
            handler.handshakeFuture().addListener(done -> caller.identify());
            Transport.tune(channel);
            channel.pipeline().addLast(handler, caller.meter);
            HttpConnection.install(channel, KvCommand.MAX_VALUE_BYTES, limits.idleMillis(), caller);
        });
    }

    public Listener listener() {
        return listener;
    }

    /** Whoever is at the other end of one connection. */
    private final class Caller implements HttpConnection.Routes {
        private final Channel channel;
        private final Tls tls;
        private final ApiRoutes api;
        private final BufferMeter meter = new BufferMeter();
        private @Nullable Principal principal;
        private @Nullable Problem refusal;

        Caller(Channel channel, Tls tls, ApiRoutes api) {
            this.channel = channel;
            this.tls = tls;
            this.api = api;
        }

        @Override
        public CompletableFuture<FullHttpResponse> route(Exchange exchange) {
            identify();
            if (principal == null) {
                throw Objects.requireNonNull(refusal).with("Connection", "close");
            }
            return api.route(principal, exchange);
        }

        void identify() {
            if (principal != null || refusal != null) {
                return;
            }
            try {
                CertificateSubject holder = tls.identify(channel);
                String cause = access.refusal(channel, holder);
                if (cause == null) {
                    principal = holder.principal();
                    meter.chargeTo(access.buffers().open(channel, principal));
                    return;
                }
                refusal = access.isWelcome(holder) ? Problem.notExecuted(cause) : new Problem(403, "forbidden", cause);
                channel.eventLoop().schedule(() -> channel.close(), REFUSED_SECONDS, TimeUnit.SECONDS);
            } catch (GeneralSecurityException | SSLException e) {
                refusal = new Problem(403, "forbidden", "the connection has no client certificate of this federation");
                channel.close();
            }
        }
    }
}
