package io.nxbft.server.http;

import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.nxbft.api.Codec;
import io.nxbft.api.CommandFailedException;
import io.nxbft.api.Principal;
import io.nxbft.api.StateMachine;
import io.nxbft.internal.kv.KvAnswer;
import io.nxbft.internal.kv.KvRequest;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** The routes that came with version 2 of the built-in store. */
final class KvRequestRoutes {
    private static final String TRANSACTIONS = "/v1/kv-transactions";
    private static final String PERMISSIONS = "/v1/kv-permissions";
    private static final Codec<KvRequest.Access> ACCESS =
            Codec.of(KvRequest.Access.class).json().orElseThrow();
    private static final Codec<KvAnswer.Restrictions> RESTRICTIONS =
            Codec.of(KvAnswer.Restrictions.class).json().orElseThrow();

    private final HttpSubmitter submitter;

    KvRequestRoutes(HttpSubmitter submitter) {
        this.submitter = submitter;
    }

    static boolean serves(String path) {
        return path.equals(TRANSACTIONS) || path.equals(PERMISSIONS) || path.startsWith(PERMISSIONS + "/");
    }

    /** Whether a request to one of the older routes has a parameter of version 2. */
    static boolean isAskedFor(Exchange exchange) {
        return exchange.query().containsKey("ttl") || exchange.query().containsKey("values");
    }

    CompletableFuture<FullHttpResponse> route(Principal principal, Exchange exchange) {
        try {
            return exchange.path().equals(TRANSACTIONS)
                    ? transact(principal, exchange)
                    : permissions(principal, exchange);
        } catch (CommandFailedException | IllegalArgumentException e) {
            throw Problem.badRequest(String.valueOf(e.getMessage()));
        }
    }

    CompletableFuture<FullHttpResponse> listEntries(
            Principal principal, Exchange exchange, KvRequest.ListEntries request) {
        return send(principal, exchange, request, answer -> {
            KvAnswer.Entries page = (KvAnswer.Entries) answer;
            return Responses.json(JsonWriter.text(JsonWriter.object(
                    "keys", page.items().stream().map(KvAnswer.Item::key).toList(),
                    "entries", page.items().stream().map(KvJson::item).toList(),
                    "more", page.more())));
        });
    }

    private CompletableFuture<FullHttpResponse> transact(Principal principal, Exchange exchange) {
        if (!exchange.method().equals("POST")) {
            throw Problem.wrongMethod("POST");
        }
        exchange.allowOnly("receipt");
        Preconditions.requireNoMatch(exchange);
        return send(principal, exchange, KvJson.transaction(exchange.body()), answer -> {
            if (answer instanceof KvAnswer.Unmet unmet) {
                throw new Problem(412, "condition-failed", KvJson.describe(unmet));
            }
            return Responses.json(KvJson.results((KvAnswer.Done) answer));
        });
    }

    private CompletableFuture<FullHttpResponse> permissions(Principal principal, Exchange exchange) {
        if (exchange.path().equals(PERMISSIONS)) {
            if (!exchange.isRead()) {
                throw Problem.wrongMethod("GET, HEAD");
            }
            exchange.allowOnly("from");
            return send(
                    principal,
                    exchange,
                    new KvRequest.ListRestrictions(exchange.query().getOrDefault("from", "")),
                    answer ->
                            Responses.of(200, "application/json", RESTRICTIONS.encode((KvAnswer.Restrictions) answer)));
        }
        String prefix = Exchange.decode(exchange.path().substring(PERMISSIONS.length() + 1));
        KvRequest request = switch (exchange.method()) {
            case "PUT" -> new KvRequest.Restrict(prefix, ACCESS.decode(ByteBuffer.wrap(exchange.body())));
            case "DELETE" -> new KvRequest.Unrestrict(prefix);
            default -> throw Problem.wrongMethod("PUT, DELETE");
        };
        exchange.allowOnly("receipt");
        exchange.refusePartialPut();
        Preconditions.requireNoMatch(exchange);
        if (exchange.headers().containsValue(HttpHeaderNames.IF_NONE_MATCH, "*", false)) {
            throw Problem.badRequest(
                    "permissions are written whether or not they exist, so this route takes no If-None-Match: *");
        }
        return send(principal, exchange, request, answer -> Responses.empty(204));
    }

    private CompletableFuture<FullHttpResponse> send(
            Principal principal, Exchange exchange, KvRequest request, Function<KvAnswer, FullHttpResponse> presenter) {
        byte[] command = KvRequest.CODEC.encode(request);
        if (command.length > StateMachine.MAX_BYTES) {
            throw new Problem(
                    413, "too-large", "a request has at most " + StateMachine.MAX_BYTES + " bytes when encoded");
        }
        HttpSubmitter.Presenter decoding = result -> presenter.apply(KvAnswer.CODEC.decode(ByteBuffer.wrap(result)));
        return request.isRead()
                ? submitter.read(principal, exchange, command, decoding)
                : submitter.run(principal, exchange, command, decoding);
    }
}
