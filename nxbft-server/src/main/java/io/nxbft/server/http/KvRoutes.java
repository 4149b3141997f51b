package io.nxbft.server.http;

import io.netty.handler.codec.http.FullHttpResponse;
import io.nxbft.api.Principal;
import io.nxbft.internal.kv.KvCommand;
import io.nxbft.internal.kv.KvResult;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.CompletableFuture;

/** The routes of the built-in store. */
final class KvRoutes {
    static final String ROOT = "/v1/kv";

    private static final int USUAL_PAGE_KEYS = 100;
    private static final long NO_VERSION = Long.MAX_VALUE;
    private static final byte[] NONE = new byte[0];

    private final HttpSubmitter submitter;

    KvRoutes(HttpSubmitter submitter) {
        this.submitter = submitter;
    }

    CompletableFuture<FullHttpResponse> route(Principal principal, Exchange exchange) {
        if (exchange.path().equals(ROOT)) {
            return list(principal, exchange);
        }
        byte[] key = key(Exchange.decode(exchange.path().substring(ROOT.length() + 1)), "a key", 1);
        exchange.allowOnly(
                exchange.method().equals("POST") ? new String[] {"add", "receipt"} : new String[] {"receipt"});
        byte[] command = switch (exchange.method()) {
            case "GET", "HEAD" -> KvCommand.encode(KvCommand.Op.GET, KvCommand.ALWAYS, key, NONE);
            case "PUT" -> KvCommand.encode(KvCommand.Op.PUT, condition(exchange), key, exchange.body());
            case "DELETE" -> KvCommand.encode(KvCommand.Op.DELETE, condition(exchange), key, NONE);
            case "POST" -> KvCommand.add(key, condition(exchange), amount(exchange));
            default -> throw Problem.wrongMethod("GET, HEAD, PUT, DELETE, POST");
        };
        return submitter.run(principal, exchange, command, result -> present(exchange, KvResult.decode(result)));
    }

    private CompletableFuture<FullHttpResponse> list(Principal principal, Exchange exchange) {
        if (!exchange.isRead()) {
            throw Problem.wrongMethod("GET, HEAD");
        }
        exchange.allowOnly("prefix", "after", "limit", "receipt");
        boolean unset = exchange.query().getOrDefault("limit", "").isEmpty();
        byte[] command = KvCommand.list(
                key(exchange.query().getOrDefault("prefix", ""), "'prefix'", 0),
                key(exchange.query().getOrDefault("after", ""), "'after'", 0),
                unset ? USUAL_PAGE_KEYS : (int) exchange.number("limit", USUAL_PAGE_KEYS, 1, KvCommand.MAX_PAGE_KEYS));
        return submitter.run(principal, exchange, command, result -> {
            KvResult.Page page = KvResult.decode(result).page();
            return Responses.json(JsonWriter.text(JsonWriter.object("keys", page.keys(), "more", page.more())));
        });
    }

    private static FullHttpResponse present(Exchange exchange, KvResult result) {
        String tag = "\"" + result.version() + "\"";
        switch (result.code()) {
            case NOT_FOUND -> throw new Problem(404, "not-found", "there is no such key");
            case CONDITION_FAILED ->
                throw new Problem(
                        412,
                        "condition-failed",
                        result.version() == 0 ? "the key is absent" : "the key has the ETag " + tag);
            case NOT_A_NUMBER, OVERFLOW ->
                throw new Problem(409, "command-failed", String.valueOf(result.addFailure()));
            case OK -> {}
        }
        FullHttpResponse response = switch (exchange.method()) {
            case "PUT", "DELETE" -> Responses.empty(204);
            case "POST" -> Responses.of(200, "text/plain", result.value());
            default ->
                exchange.headers().contains("If-None-Match", tag, false)
                        ? Responses.empty(304)
                        : Responses.of(200, Responses.BYTES, result.value());
        };
        if (result.version() > 0) {
            response.headers().set("ETag", tag);
        }
        return response;
    }

    private static long amount(Exchange exchange) {
        if (!exchange.query().containsKey("add")) {
            throw Problem.badRequest("POST to a key needs ?add=N; to write a value, use PUT");
        }
        return exchange.number("add", 0, Long.MIN_VALUE, Long.MAX_VALUE);
    }

    private static long condition(Exchange exchange) {
        String match = exchange.header("If-Match");
        String noneMatch = exchange.header("If-None-Match");
        if (noneMatch != null) {
            if (match != null || !noneMatch.equals("*")) {
                throw Problem.badRequest("a write takes either If-Match, or If-None-Match: *");
            }
            return KvCommand.IF_ABSENT;
        }
        if (match == null || match.equals("*")) {
            return match == null ? KvCommand.ALWAYS : KvCommand.IF_PRESENT;
        }
        if (!match.matches("(W/)?\"[^\"]*\"")) {
            throw Problem.badRequest("If-Match takes * or one ETag with its quotes, such as \"42\"");
        }
        // A weak tag, or one that this store never gave, matches nothing.
        return match.matches("\"[1-9][0-9]{0,17}\"") ? Long.parseLong(match.replace("\"", "")) : NO_VERSION;
    }

    private static byte[] key(String text, String what, int minBytes) {
        byte[] key = text.getBytes(StandardCharsets.UTF_8);
        if (key.length < minBytes || key.length > KvCommand.MAX_KEY_BYTES) {
            String rule = what + " has " + minBytes + " to " + KvCommand.MAX_KEY_BYTES + " bytes, not " + key.length;
            throw key.length < minBytes ? Problem.badRequest(rule) : new Problem(413, "too-large", rule);
        }
        return key;
    }
}
