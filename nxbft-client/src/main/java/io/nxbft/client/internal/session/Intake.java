package io.nxbft.client.internal.session;

import io.nxbft.api.NotExecutedException;
import io.nxbft.api.StateMachine;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.SessionId;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Where callers' threads leave commands. A command costs one copy and one future; all else is paid for by the batch. */
final class Intake {
    private static final int BATCH_BYTES = 256 << 10;

    private final Options options;
    private final Runnable wake;

    private List<OutgoingBatch> batches = new ArrayList<>();
    private final Map<RequestKind, OutgoingBatch> open = new EnumMap<>(RequestKind.class);
    private int requests;
    private long bytes;
    private int waiters;
    private boolean closed;

    // The next batch starts at the size of the last few, so neither a lone request nor a flood pays for growing.
    private int usualBytes;
    private int usualCommands;

    /** {@code wake} asks for a call to {@link #take}, and is run once until that comes. */
    Intake(Options options, Runnable wake) {
        this.options = options;
        this.wake = wake;
    }

    CompletableFuture<byte[]> submit(byte[] command, RequestKind kind, @Nullable SessionId key, boolean waitForRoom) {
        CompletableFuture<byte[]> future = new CompletableFuture<>();
        boolean first;
        synchronized (this) {
            NotExecutedException refusal = refusal(command, waitForRoom);
            if (refusal != null) {
                return CompletableFuture.failedFuture(refusal);
            }
            first = add(command, kind, key, future);
        }
        if (first) {
            wake.run();
        }
        return future;
    }

    /** Takes back a command that is known not to have run. It has had its turn at the limits. */
    void resubmit(byte[] command, OutgoingBatch from, CompletableFuture<byte[]> future) {
        boolean first;
        synchronized (this) {
            first = add(command, from.kind, from.key, future);
        }
        if (first) {
            wake.run();
        }
    }

    synchronized List<OutgoingBatch> take() {
        noteSize(open.get(RequestKind.COMMAND));
        open.clear();
        List<OutgoingBatch> taken = batches;
        batches = new ArrayList<>();
        return taken;
    }

    synchronized void release(OutgoingBatch outgoing) {
        requests -= outgoing.futures.size();
        bytes -= outgoing.commandBytes();
        if (waiters > 0) {
            notifyAll();
        }
    }

    synchronized void close() {
        closed = true;
        notifyAll();
    }

    private boolean add(byte[] command, RequestKind kind, @Nullable SessionId key, CompletableFuture<byte[]> future) {
        boolean first = batches.isEmpty();
        boolean shares = kind.sharesBatch() && key == null;
        OutgoingBatch outgoing = shares ? open.get(kind) : null;
        if (outgoing == null
                || outgoing.commandBytes() + command.length + 4 > BATCH_BYTES
                || outgoing.futures.size() == Batch.MAX_COMMANDS) {
            boolean usual = shares && kind == RequestKind.COMMAND;
            noteSize(usual ? outgoing : null);
            outgoing = new OutgoingBatch(
                    kind, key, Math.max(usual ? usualBytes : 0, command.length + 4), usual ? usualCommands : 1);
            batches.add(outgoing);
            if (shares) {
                open.put(kind, outgoing);
            }
        }
        int before = outgoing.commandBytes();
        outgoing.add(command, future);
        requests++;
        bytes += outgoing.commandBytes() - before;
        return first;
    }

    private void noteSize(@Nullable OutgoingBatch sealed) {
        if (sealed != null) {
            usualBytes = Math.min(BATCH_BYTES, Math.max(sealed.commandBytes() * 5 / 4, usualBytes * 7 / 8));
            usualCommands = Math.max(sealed.futures.size(), usualCommands * 7 / 8);
        }
    }

    private @Nullable NotExecutedException refusal(byte[] command, boolean waitForRoom) {
        if (command.length > StateMachine.MAX_BYTES) {
            return new NotExecutedException(
                    NotExecutedException.Reason.TOO_LARGE,
                    "the command has " + command.length + " bytes, and the limit is " + StateMachine.MAX_BYTES);
        }
        if (waitForRoom && isFull()) {
            awaitRoom();
        }
        if (closed) {
            return new NotExecutedException(NotExecutedException.Reason.CLOSED, "the client is closed");
        }
        return isFull()
                ? new NotExecutedException(
                        NotExecutedException.Reason.OVERLOADED, "the client has as much in flight as its limits allow")
                : null;
    }

    private boolean isFull() {
        return requests >= options.maxRequests() || bytes >= options.maxBytes();
    }

    private void awaitRoom() {
        long untilMillis = Dispatcher.steadyMillis() + options.timeoutMillis();
        waiters++;
        try {
            for (long left = options.timeoutMillis(); left > 0 && isFull() && !closed; ) {
                wait(left);
                left = untilMillis - Dispatcher.steadyMillis();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            waiters--;
        }
    }
}
