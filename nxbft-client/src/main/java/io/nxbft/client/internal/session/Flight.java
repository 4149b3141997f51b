package io.nxbft.client.internal.session;

import io.nxbft.api.CommandFailedException;
import io.nxbft.api.NotExecutedException;
import io.nxbft.api.NxbftException;
import io.nxbft.api.OutcomeUnknownException;
import io.nxbft.api.StateMachine;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.Outcome;
import io.nxbft.internal.request.Reply;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A batch from its sealing until its callers have their answers. */
final class Flight {
    final OutgoingBatch outgoing;

    /** Its number among all of this client's batches, and in its session unless it has a key. */
    final long sequence;

    final long expiresAtMillis;

    /** The replicas that have an attempt and still owe its reply. */
    final List<ReplicaLink> awaited = new ArrayList<>(1);

    /** In the BFT model, the results that each member has given. */
    final Map<String, Reply> results = new HashMap<>(0);

    /** Attempts that were sent and not refused. Only while there is none is the batch known not to run. */
    int unrefused;

    /** In agreed time, from the first attempt on; 0 before. */
    long deadlineMillis;

    /** The refusal by the application's check, while other attempts are still open. */
    @Nullable
    Reply verdict;

    /** The members that have said that it can never run as it is numbered. */
    final Set<String> gaveUp = new TreeSet<>();

    /** The header of the last attempt, without the flag of a proof. */
    @Nullable
    Batch header;

    /** The client's proof of that header, once another operator has been asked. */
    byte @Nullable [] proof;

    boolean wasSigned;

    /** The highest position of a verified receipt when it was first sent. */
    long after;

    long sentAtMillis;
    long attemptedAtMillis;
    long retryAtMillis;
    int refusals;

    @Nullable
    ReplicaLink lastRefuser;

    Outcome lastOutcome = Outcome.UNAVAILABLE;

    Flight(OutgoingBatch outgoing, long sequence, long expiresAtMillis) {
        this.outgoing = outgoing;
        this.sequence = sequence;
        this.expiresAtMillis = expiresAtMillis;
    }

    boolean has(int flag) {
        return header != null && header.has(flag);
    }

    /** When it was sent to this replica, or for an earlier attempt when it was first sent. */
    long sentAtMillis(ReplicaLink link) {
        return link.equals(awaited.get(awaited.size() - 1)) ? attemptedAtMillis : sentAtMillis;
    }

    int weight() {
        return outgoing.frame.size() + 16 * outgoing.futures.size();
    }

    /** Hands each caller its result. The commands that the replica did not get to are submitted again. */
    void complete(Reply reply, Intake intake) {
        Decoder results = new Decoder(reply.results());
        int next = 0;
        while (next < outgoing.futures.size() && results.remaining() > 0) {
            int head = results.varint();
            byte[] result = results.raw(Reply.length(head));
            CompletableFuture<byte[]> future = outgoing.futures.get(next++);
            if (Reply.failed(head)) {
                future.completeExceptionally(new CommandFailedException(new String(result, StandardCharsets.UTF_8)));
            } else {
                future.complete(result);
            }
        }
        Decoder commands = outgoing.commands();
        for (int i = 0; next < outgoing.futures.size() && i < outgoing.futures.size(); i++) {
            byte[] command = commands.bytes(StateMachine.MAX_BYTES);
            if (i >= next) {
                intake.resubmit(command, outgoing, outgoing.futures.get(i));
            }
        }
    }

    /** Fails the commands that the application's check refused, and submits the innocent ones again. */
    void reject(Reply reply, Intake intake) {
        Decoder verdicts = new Decoder(reply.results());
        Decoder commands = outgoing.commands();
        for (CompletableFuture<byte[]> future : outgoing.futures) {
            byte[] command = commands.bytes(StateMachine.MAX_BYTES);
            int head = verdicts.remaining() > 0 ? verdicts.varint() : 0;
            String cause = new String(verdicts.raw(Reply.length(head)), StandardCharsets.UTF_8);
            if (Reply.failed(head) || outgoing.futures.size() == 1) {
                future.completeExceptionally(new NotExecutedException(NotExecutedException.Reason.REFUSED, cause));
            } else {
                intake.resubmit(command, outgoing, future);
            }
        }
    }

    /** Gives up. The callers hear "not executed" only if that is certain. */
    void fail(NotExecutedException.Reason reason, String cause) {
        // A read changes nothing, and a key may have been used by an attempt of which this client knows nothing.
        boolean certain = outgoing.kind.flags() == Batch.READ || (unrefused == 0 && outgoing.key == null);
        fail(
                certain
                        ? new NotExecutedException(reason, "not executed: " + cause)
                        : new OutcomeUnknownException("outcome unknown: " + cause
                                + (outgoing.key == null ? "" : "; repeat it with the same key")));
    }

    void fail(NxbftException failure) {
        outgoing.futures.forEach(future -> future.completeExceptionally(failure));
    }
}
