package io.nxbft.server.http;

import io.netty.handler.codec.http.FullHttpResponse;
import io.nxbft.api.Principal;
import io.nxbft.core.message.Request;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.client.SignedStatement;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.Outcome;
import io.nxbft.internal.request.Reply;
import io.nxbft.internal.request.SessionId;
import io.nxbft.net.config.Pem;
import io.nxbft.server.clients.AdmissionWindow;
import io.nxbft.server.clients.ClientAccess;
import java.nio.charset.StandardCharsets;
import java.security.SecureRandom;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/** Turns an HTTP request's command into a batch of the same sessions that the library uses, and its reply into a status. */
final class HttpSubmitter {
    private static final long DEADLINE_MILLIS = 10_000;
    private static final int MAX_KEY_LENGTH = 255;
    private static final int MAX_IDLE_SESSIONS = 4096;

    /** Requests without a key share one session for each principal, so that they do not fill the table. */
    private static final class Keyless {
        final SessionId id;
        final NavigableSet<Long> open = new TreeSet<>();
        long next;

        Keyless(SecureRandom random) {
            id = new SessionId(random.nextLong(), random.nextLong());
        }
    }

    private final AdmissionWindow window;
    private final ClientAccess access;
    private final SecureRandom random = new SecureRandom();
    private final Map<Principal, Keyless> keyless = new HashMap<>();

    HttpSubmitter(AdmissionWindow window, ClientAccess access) {
        this.window = window;
        this.access = access;
    }

    /** Orders a command, and answers with what the presenter makes of its result, or with its receipt. */
    CompletableFuture<FullHttpResponse> run(
            Principal principal, Exchange exchange, byte[] command, Function<byte[], FullHttpResponse> presenter) {
        String key = exchange.header("Idempotency-Key");
        if (key != null && (key.isEmpty() || key.length() > MAX_KEY_LENGTH)) {
            throw Problem.badRequest("an Idempotency-Key has 1 to " + MAX_KEY_LENGTH + " characters");
        }
        int flags = wantsReceipt(exchange) ? Batch.RECEIPT : 0;
        long deadline = System.currentTimeMillis()
                + Math.min(DEADLINE_MILLIS, access.lineage().newest().limits().lifetimeMillis() / 2);
        Batch batch = key == null
                ? open(principal, flags, deadline)
                : new Batch(
                        flags | Batch.KEYED,
                        SessionId.decode(
                                new Decoder(Digest.of(new Encoder().text(key)).toBytes())),
                        0,
                        0,
                        deadline,
                        1);
        Encoder frame =
                new Encoder(Batch.HEADER_BYTES + command.length + 4).put(batch).bytes(command);
        CompletableFuture<ClientMessage.Answer> answer = new CompletableFuture<>();
        window.submit(Request.of(principal, frame.array(), 0, frame.size()), answer::complete);
        window.wakeCore();
        return answer.completeOnTimeout(
                        new ClientMessage.Answer(Reply.without(0, Outcome.UNKNOWN), new byte[0]),
                        DEADLINE_MILLIS,
                        TimeUnit.MILLISECONDS)
                .thenApply(done -> {
                    close(principal, batch);
                    return present(batch, done, presenter);
                });
    }

    private static boolean wantsReceipt(Exchange exchange) {
        String wanted = exchange.query().getOrDefault("receipt", "false");
        if (!Set.of("", "true", "false").contains(wanted)) {
            throw Problem.badRequest("'receipt' must be true or false");
        }
        return !wanted.equals("false");
    }

    private synchronized Batch open(Principal principal, int flags, long deadline) {
        if (keyless.size() > MAX_IDLE_SESSIONS) {
            keyless.values().removeIf(session -> session.open.isEmpty());
        }
        Keyless session = keyless.computeIfAbsent(principal, unused -> new Keyless(random));
        session.open.add(session.next);
        return new Batch(flags, session.id, session.next++, session.open.first(), deadline, 1);
    }

    private synchronized void close(Principal principal, Batch batch) {
        Keyless session = keyless.get(principal);
        if (session != null && session.id.equals(batch.session())) {
            session.open.remove(batch.sequence());
        }
    }

    private static FullHttpResponse present(
            Batch batch, ClientMessage.Answer answer, Function<byte[], FullHttpResponse> presenter) {
        Reply reply = answer.reply();
        if (reply.outcome() != Outcome.EXECUTED && reply.outcome() != Outcome.REJECTED) {
            throw problem(reply.outcome(), batch.has(Batch.KEYED));
        }
        Decoder entry = new Decoder(reply.results());
        int head = entry.varint();
        byte[] result = entry.raw(Reply.length(head));
        if (answer.receipt().length == 0 && Reply.failed(head)) {
            String cause = new String(result, StandardCharsets.UTF_8);
            throw reply.outcome() == Outcome.REJECTED
                    ? new Problem(400, "refused", cause)
                    : new Problem(409, "command-failed", cause);
        }
        FullHttpResponse response = answer.receipt().length > 0
                ? Responses.text(200, "application/x-pem-file", Pem.encode(SignedStatement.PEM_LABEL, answer.receipt()))
                : presenter.apply(result);
        response.headers().set("NxBFT-Position", reply.position());
        return response;
    }

    private static Problem problem(Outcome outcome, boolean keyed) {
        if (outcome == Outcome.KEY_REUSED) {
            return new Problem(422, "key-reused", "this Idempotency-Key was used for another request");
        }
        String cause = switch (outcome) {
            case BUSY -> "the replica is overloaded";
            case UNAVAILABLE -> "the replica cannot get requests ordered now";
            case TABLE_FULL -> "the session table is full";
            case DEADLINE_TOO_FAR -> "agreed time is far behind this replica's clock";
            default -> "no result came in time";
        };
        // This replica cannot know of a keyed request's attempts through others.
        Problem problem = outcome.isRefusal() && !keyed
                ? new Problem(503, "not-executed", "not executed: " + cause)
                : new Problem(
                        504,
                        "outcome-unknown",
                        "outcome unknown: " + cause + (keyed ? "; repeat it with the same key" : ""));
        return keyed || outcome.isRefusal() ? problem.with("Retry-After", "1") : problem;
    }
}
