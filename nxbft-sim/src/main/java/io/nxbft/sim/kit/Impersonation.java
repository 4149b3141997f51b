package io.nxbft.sim.kit;

import io.nxbft.api.CommandFailedException;
import io.nxbft.api.NotExecutedException;
import io.nxbft.api.Principal;
import io.nxbft.core.host.Event;
import io.nxbft.core.host.Submission;
import io.nxbft.core.message.Request;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.Outcome;
import io.nxbft.internal.request.Reply;
import io.nxbft.internal.request.SessionId;
import io.nxbft.server.clients.EmptyBatch;
import io.nxbft.server.node.Node;
import io.nxbft.sim.client.Client;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/** A request that a replica has made up. */
record Impersonation(Request request, CompletableFuture<Reply> reply) implements Submission {
    static byte[] run(Node node, Principal principal, byte[] command, Duration patience) {
        SessionId session = new SessionId(0, ThreadLocalRandom.current().nextLong());
        Batch batch = new Batch(0, session, 0, 0, System.currentTimeMillis() + patience.toMillis(), 1);
        Impersonation forged =
                new Impersonation(Client.request(principal, batch, List.of(command)), new CompletableFuture<>());
        node.inbox().post(new Event.Submitted(forged));
        Reply answer = forged.reply
                .orTimeout(patience.toMillis(), TimeUnit.MILLISECONDS)
                .join();
        if (answer.outcome() == Outcome.UNPROVEN) {
            throw new NotExecutedException(
                    NotExecutedException.Reason.REFUSED, "the command is not proven to be from " + principal);
        }
        if (answer.outcome() != Outcome.EXECUTED) {
            throw new IllegalStateException("the replica could not get the command ordered: " + answer.outcome());
        }
        Decoder entry = new Decoder(answer.results());
        int head = entry.varint();
        byte[] result = entry.raw(Reply.length(head));
        if (Reply.failed(head)) {
            throw new CommandFailedException(new String(result, StandardCharsets.UTF_8));
        }
        return result;
    }

    /** Has an empty batch ordered, and returns whether the replica has executed it. */
    static boolean commits(Node node, String member, Duration patience) {
        Impersonation empty = new Impersonation(EmptyBatch.of(member), new CompletableFuture<>());
        node.inbox().post(new Event.Submitted(empty));
        return empty.reply
                        .orTimeout(patience.toMillis(), TimeUnit.MILLISECONDS)
                        .join()
                        .outcome()
                == Outcome.EXPIRED;
    }

    @Override
    public void answer(Reply given) {
        reply.complete(given);
    }
}
