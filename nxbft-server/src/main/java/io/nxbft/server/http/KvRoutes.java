package io.nxbft.server.http;

import io.netty.handler.codec.http.FullHttpResponse;
import io.nxbft.api.Principal;
import io.nxbft.internal.kv.KvAnswer;
import io.nxbft.internal.kv.KvCommand;
import io.nxbft.internal.kv.KvRequest;
import io.nxbft.internal.kv.KvResult;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The routes of the built-in store. */
final class KvRoutes {
    static final String ROOT = "/v1/kv";

    private static final int USUAL_PAGE_KEYS = 100;

    private static final byte[] NONE = new byte[0];

    private final HttpSubmitter submitter;
    private final KvRequestRoutes newer;

    KvRoutes(HttpSubmitter submitter, KvRequestRoutes newer) {
        this.newer = newer;
        this.submitter = submitter;
    }

    CompletableFuture<FullHttpResponse> route(Principal principal, Exchange exchange) {
        if (exchange.path().equals(ROOT)) {
            return list(principal, exchange);
        }
        byte[] key = key(Exchange.decode(exchange.path().substring(ROOT.length() + 1)), "a key", 1);
        KvCommand.Op op = switch (exchange.method()) {
            case "GET", "HEAD" -> KvCommand.Op.GET;
            case "PUT" -> KvCommand.Op.PUT;
            case "DELETE" -> KvCommand.Op.DELETE;
            case "POST" -> KvCommand.Op.ADD;
            default -> throw Problem.wrongMethod("GET, HEAD, PUT, DELETE, POST");
        };
        switch (op) {
            case ADD -> exchange.allowOnly("add", "receipt");
            case PUT -> exchange.allowOnly("ttl", "receipt");
            default -> exchange.allowOnly("receipt");
        }
        exchange.refusePartialPut();
        KeyRequest request = new KeyRequest(exchange, op, key, Preconditions.of(exchange));
        return op == KvCommand.Op.GET
                ? submitter.read(principal, exchange, request.command(KvCommand.ALWAYS), request)
                : submitter.run(principal, exchange, request.command(request.conditions.firstGuess()), request);
    }

    private CompletableFuture<FullHttpResponse> list(Principal principal, Exchange exchange) {
        if (!exchange.isRead()) {
            throw Problem.wrongMethod("GET, HEAD");
        }
        exchange.allowOnly("prefix", "after", "limit", "values", "receipt");
        String prefix = exchange.query().getOrDefault("prefix", "");
        String after = exchange.query().getOrDefault("after", "");
        boolean unset = exchange.query().getOrDefault("limit", "").isEmpty();
        int limit =
                unset ? USUAL_PAGE_KEYS : (int) exchange.number("limit", USUAL_PAGE_KEYS, 1, KvCommand.MAX_PAGE_KEYS);
        byte[] command = KvCommand.list(key(prefix, "'prefix'", 0), key(after, "'after'", 0), limit);
        String values = exchange.query().getOrDefault("values", "false");
        if (values.isEmpty() || values.equals("true")) {
            return newer.listEntries(principal, exchange, new KvRequest.ListEntries(prefix, after, limit));
        }
        if (!values.equals("false")) {
            throw Problem.badRequest("'values' must be true or false");
        }
        return submitter.read(principal, exchange, command, result -> {
            KvResult.Page page = KvResult.decode(result).page();
            return Responses.json(JsonWriter.text(JsonWriter.object("keys", page.keys(), "more", page.more())));
        });
    }

    private static long amount(Exchange exchange) {
        if (!exchange.query().containsKey("add")) {
            throw Problem.badRequest("POST to a key needs ?add=N; to write a value, use PUT");
        }
        return exchange.number("add", 0, Long.MIN_VALUE, Long.MAX_VALUE);
    }

    private static byte[] key(String text, String what, int minBytes) {
        byte[] key = text.getBytes(StandardCharsets.UTF_8);
        if (key.length < minBytes || key.length > KvCommand.MAX_KEY_BYTES) {
            String rule = what + " has " + minBytes + " to " + KvCommand.MAX_KEY_BYTES + " bytes, not " + key.length;
            throw key.length < minBytes ? Problem.badRequest(rule) : new Problem(413, "too-large", rule);
        }
        return key;
    }

    /** A request for one key. */
    private record KeyRequest(Exchange exchange, KvCommand.Op op, byte[] key, Preconditions conditions)
            implements HttpSubmitter.Presenter {
        byte[] command(long condition) {
            if (expires()) {
                return expiringPut(condition);
            }
            return op == KvCommand.Op.ADD
                    ? KvCommand.add(key, condition, amount(exchange))
                    : KvCommand.encode(op, condition, key, op == KvCommand.Op.PUT ? exchange.body() : NONE);
        }

        @Override
        public byte @Nullable [] followUp(byte[] bytes) {
            if (!expires() && bytes[0] != KvResult.Code.CONDITION_FAILED.ordinal()) {
                return null;
            }
            KvResult result = decode(bytes);
            long version = result.version();
            return result.code() == KvResult.Code.CONDITION_FAILED && conditions.allow(version)
                    ? command(version)
                    : null;
        }

        @Override
        public FullHttpResponse present(byte[] bytes) {
            KvResult result = decode(bytes);
            long version = result.version();
            switch (result.code()) {
                case NOT_FOUND -> throw notFound();
                // Conditions count only for a request that would succeed without them.
                case CONDITION_FAILED ->
                    throw op == KvCommand.Op.DELETE && version == 0 ? notFound() : conditionFailed(version);
                case NOT_A_NUMBER, OVERFLOW ->
                    throw new Problem(409, "command-failed", String.valueOf(result.addFailure()));
                case OK -> {}
            }
            FullHttpResponse response = switch (op) {
                case GET -> read(result);
                case ADD -> Responses.of(200, "text/plain", result.value());
                default -> Responses.empty(204);
            };
            if (version > 0) {
                response.headers().add(Responses.ETAG, tag(version));
            }
            return response;
        }

        private boolean expires() {
            return exchange.query().containsKey("ttl");
        }

        private byte[] expiringPut(long condition) {
            String name = new String(key, StandardCharsets.UTF_8);
            long seconds = exchange.number("ttl", 0, 1, KvRequest.MAX_TTL_MILLIS / 1000);
            return KvRequest.CODEC.encode(new KvRequest.Transact(
                    List.of(new KvRequest.Condition(name, condition)),
                    List.of(new KvRequest.Put(name, exchange.body(), 1000 * seconds))));
        }

        private KvResult decode(byte[] bytes) {
            if (!expires()) {
                return KvResult.decode(bytes);
            }
            KvAnswer answer = KvAnswer.CODEC.decode(ByteBuffer.wrap(bytes));
            return answer instanceof KvAnswer.Unmet unmet
                    ? new KvResult(KvResult.Code.CONDITION_FAILED, unmet.version(), NONE)
                    : new KvResult(
                            KvResult.Code.OK,
                            ((KvAnswer.Done) answer).items().get(0).version(),
                            NONE);
        }

        private FullHttpResponse read(KvResult result) {
            if (!conditions.matches(result.version())) {
                throw conditionFailed(result.version());
            }
            return conditions.isUnchanged(result.version())
                    ? Responses.empty(304)
                    : Responses.of(200, Responses.BYTES, result.value());
        }

        private static String tag(long version) {
            return "\"" + version + "\"";
        }

        private static Problem notFound() {
            return new Problem(404, "not-found", "there is no such key");
        }

        private static Problem conditionFailed(long version) {
            return new Problem(
                    412,
                    "condition-failed",
                    version == 0 ? "the key is absent" : "the key has the ETag " + tag(version));
        }
    }
}
