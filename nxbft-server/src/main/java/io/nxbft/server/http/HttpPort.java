package io.nxbft.server.http;

import io.netty.channel.Channel;
import io.netty.channel.EventLoopGroup;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.ssl.SslHandler;
import io.nxbft.api.Principal;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.federation.Application;
import io.nxbft.internal.kv.KvCommand;
import io.nxbft.net.connection.Transport;
import io.nxbft.net.tls.CertificateSubject;
import io.nxbft.net.tls.Tls;
import io.nxbft.server.clients.AdmissionWindow;
import io.nxbft.server.clients.ClientAccess;
import io.nxbft.server.clients.LocalCalls;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.server.net.Listener;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLException;

/** The HTTP API. */
public final class HttpPort {
    private final ClientAccess access;
    private final LocalCalls calls;
    private final HttpSubmitter submitter;
    private final KvRoutes kv;
    private final Listener listener;

    public HttpPort(
            EventLoopGroup group,
            ReplicaConfig.Ports limits,
            Tls tls,
            ClientAccess access,
            AdmissionWindow window,
            LocalCalls calls) {
        this.access = access;
        this.calls = calls;
        this.submitter = new HttpSubmitter(window, access);
        this.kv = new KvRoutes(submitter);
        this.listener =
                new Listener("the HTTP API", group, limits, channel -> accept(channel, tls, limits.idleMillis()));
    }

    public Listener listener() {
        return listener;
    }

    private void accept(Channel channel, Tls tls, long idleMillis) {
        CompletableFuture<Principal> caller = new CompletableFuture<>();
        SslHandler handler = tls.newHandler(channel);
        handler.handshakeFuture().addListener(done -> {
            try {
                CertificateSubject holder = tls.identify(channel);
                String refusal = access.refusal(channel, holder);
                if (refusal == null) {
                    caller.complete(holder.principal());
                } else {
                    caller.completeExceptionally(new Problem(403, "forbidden", refusal).with("Connection", "close"));
                    channel.eventLoop().schedule(() -> channel.close(), 2, TimeUnit.SECONDS);
                }
            } catch (GeneralSecurityException | SSLException e) {
                channel.close();
            }
        });
        Transport.tune(channel);
        channel.pipeline().addLast(handler);
        HttpConnection.install(
                channel,
                KvCommand.MAX_VALUE_BYTES,
                idleMillis,
                exchange -> caller.thenCompose(principal -> route(principal, exchange)));
    }

    private CompletableFuture<FullHttpResponse> route(Principal principal, Exchange exchange) {
        String path = exchange.path();
        if (path.equals(KvRoutes.ROOT) || path.startsWith(KvRoutes.ROOT + "/")) {
            Application application = access.lineage().newest().application();
            if (!application.name().equals(KvCommand.APPLICATION)) {
                throw new Problem(
                        404,
                        "no-route",
                        "this federation runs " + application + ", not the key-value store; use /v1/commands");
            }
            return kv.route(principal, exchange);
        }
        if (path.equals("/v1/openapi.yaml") && exchange.isRead()) {
            return CompletableFuture.completedFuture(
                    Responses.resource(HttpPort.class, "openapi.yaml", "application/yaml"));
        }
        if (!path.equals("/v1/commands") && !path.equals("/v1/stale-reads")) {
            throw new Problem(404, "no-route", "there is no such route; GET /v1/openapi.yaml lists them");
        }
        if (!exchange.method().equals("POST")) {
            throw Problem.wrongMethod("POST");
        }
        if (path.equals("/v1/stale-reads")) {
            exchange.allowOnly();
            return readStale(principal, exchange.body());
        }
        exchange.allowOnly("receipt");
        return submitter.run(
                principal, exchange, exchange.body(), result -> Responses.of(200, Responses.BYTES, result));
    }

    private CompletableFuture<FullHttpResponse> readStale(Principal principal, byte[] query) {
        CompletableFuture<ClientMessage.Return> answer = new CompletableFuture<>();
        calls.answer(principal, new ClientMessage.Call(0, ClientMessage.Call.Kind.QUERY, query), answer::complete);
        return answer.thenApply(result -> {
            if (result.code() != ClientMessage.Return.Code.DONE) {
                String cause = new String(result.content(), StandardCharsets.UTF_8);
                throw result.code() == ClientMessage.Return.Code.BUSY
                        ? new Problem(503, "not-executed", cause).with("Retry-After", "1")
                        : new Problem(409, "command-failed", cause);
            }
            Decoder in = new Decoder(result.content());
            long position = in.i64();
            FullHttpResponse response = Responses.of(200, Responses.BYTES, in.raw(in.remaining()));
            response.headers().set("NxBFT-Position", position);
            return response;
        });
    }
}
