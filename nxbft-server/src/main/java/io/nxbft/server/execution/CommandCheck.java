package io.nxbft.server.execution;

import io.nxbft.api.CommandFailedException;
import io.nxbft.api.Principal;
import io.nxbft.api.StateMachine;
import io.nxbft.core.message.Request;
import io.nxbft.core.session.Supervisor;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.Outcome;
import io.nxbft.internal.request.Reply;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Runs the application's check on the network's threads. Whatever it throws refuses that command and no other. */
public final class CommandCheck {
    private static final int MAX_MESSAGE_BYTES = 1024;

    /** What one network thread is checking. */
    private static final class Slot {
        final AtomicLong batches = new AtomicLong();
        final Stopwatch stopwatch = new Stopwatch();
        volatile @Nullable Principal checking;
    }

    private final ExecutionParts parts;
    private final boolean needed;
    private final Map<Thread, Slot> slots = new ConcurrentHashMap<>();
    private volatile @Nullable StateMachine machine;

    CommandCheck(StateMachine first, ExecutionParts parts) {
        this.parts = parts;
        this.needed = Overrides.has(first, "check", ByteBuffer.class, Principal.class);
        this.machine = first;
    }

    /** The reply to a batch that is not to be ordered, or null. */
    public @Nullable Reply refusal(Request request) {
        if (!needed || request.batch().has(Batch.GOVERNANCE | Batch.READ)) {
            return null;
        }
        StateMachine checker = machine;
        if (checker == null) {
            return Reply.without(request.batch().sequence(), Outcome.UNAVAILABLE);
        }
        Slot slot = slots.computeIfAbsent(Thread.currentThread(), unused -> new Slot());
        slot.batches.setRelease(slot.batches.getPlain() + 1);
        slot.checking = request.principal();
        try {
            return parts.<@Nullable Reply>asApplication(() -> check(checker, request));
        } finally {
            slot.checking = null;
            Thread.interrupted();
        }
    }

    /** A machine that is given up must be let go of here too, since it may be what fills the heap. */
    void use(@Nullable StateMachine current) {
        machine = current;
    }

    @Nullable
    Obstacle obstacle(long patienceMillis) {
        for (Slot slot : slots.values()) {
            Principal principal = slot.checking;
            if (slot.stopwatch.stillMillis(principal == null ? 0 : slot.batches.getAcquire()) > patienceMillis
                    && principal != null) {
                return new Obstacle(Obstacle.Kind.HANGS, new Activity(Supervisor.Call.CHECK, 0, principal), "");
            }
        }
        return null;
    }

    private @Nullable Reply check(StateMachine checker, Request request) {
        ByteBuffer frame = ByteBuffer.wrap(request.frame()).asReadOnlyBuffer();
        Decoder commands = request.commands();
        Encoder verdicts = null;
        for (int i = 0; commands.remaining() > 0 && (verdicts == null || verdicts.size() < Reply.FULL_BYTES); i++) {
            int length = commands.varint();
            try {
                checker.check(frame.slice(commands.skip(length), length), request.principal());
                verdicts = verdicts == null ? null : verdicts.u8(0);
            } catch (Throwable e) {
                // A command that passes has an entry of one zero byte.
                verdicts = verdicts == null ? new Encoder().raw(new byte[i]) : verdicts;
                byte[] text = explain(e, request.principal()).getBytes(StandardCharsets.UTF_8);
                Reply.addResult(verdicts, Arrays.copyOf(text, Math.min(text.length, MAX_MESSAGE_BYTES)), true);
            }
        }
        return verdicts == null ? null : new Reply(request.batch().sequence(), Outcome.REJECTED, 0, verdicts.toBytes());
    }

    private String explain(Throwable thrown, Principal principal) {
        if (thrown instanceof CommandFailedException) {
            return String.valueOf(thrown.getMessage());
        }
        // Throwing an exception is how a check refuses, so only an error is a mistake.
        if (thrown instanceof Error) {
            parts.failures().threw(new Activity(Supervisor.Call.CHECK, 0, principal), thrown);
        }
        try {
            return "the application refuses the command: " + thrown;
        } catch (RuntimeException | Error e) {
            return "the application refuses the command: " + thrown.getClass().getName();
        }
    }
}
