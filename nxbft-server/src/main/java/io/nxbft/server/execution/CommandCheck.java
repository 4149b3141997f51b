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
import io.nxbft.server.config.Services;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs the application's check. Whatever that does to one command refuses that command and no other. */
public final class CommandCheck {
    private static final int MAX_MESSAGE_BYTES = 1024;

    private final ExecutionParts parts;
    private final boolean needed;
    private final boolean trusted;
    private final Map<Thread, CheckLane> lanes = new ConcurrentHashMap<>();
    private volatile @Nullable StateMachine machine;

    CommandCheck(StateMachine first, ExecutionParts parts) {
        this.parts = parts;
        this.needed = Overrides.has(first, "check", ByteBuffer.class, Principal.class);
        this.trusted = Services.isBuiltIn(parts.service());
        this.machine = first;
    }

    /** Whether {@link #refusal} is known to be quick. If not, use {@link #checkAside}. */
    public boolean isQuick(Request request) {
        return trusted || !concerns(request);
    }

    /** The reply to a batch that is not to be ordered, or null. */
    public @Nullable Reply refusal(Request request) {
        return concerns(request) ? new Checking(request, unused -> {}).run() : null;
    }

    /** The same on another thread, in the order in which the calling one has asked. */
    public void checkAside(Request request, Consumer<@Nullable Reply> verdict) {
        lanes.computeIfAbsent(Thread.currentThread(), unused -> new CheckLane(parts))
                .add(new Checking(request, verdict));
    }

    public void close() {
        lanes.values().forEach(CheckLane::close);
    }

    /** A machine that is given up must be let go of here too, since it may be what fills the heap. */
    void use(@Nullable StateMachine current) {
        machine = current;
    }

    @Nullable
    Obstacle obstacle(long patienceMillis) {
        Obstacle obstacle = null;
        for (CheckLane lane : lanes.values()) {
            Obstacle found = lane.inspect(patienceMillis);
            obstacle = found != null ? found : obstacle;
        }
        return obstacle;
    }

    private boolean concerns(Request request) {
        return needed && request.batch().count() > 0 && !request.batch().has(Batch.GOVERNANCE | Batch.READ);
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

    private final class Checking implements CheckLane.Job {
        private final Request request;
        private final Consumer<@Nullable Reply> verdict;
        private final AtomicInteger passed = new AtomicInteger();

        Checking(Request request, Consumer<@Nullable Reply> verdict) {
            this.request = request;
            this.verdict = verdict;
        }

        @Override
        public @Nullable Reply run() {
            StateMachine checker = machine;
            if (checker == null) {
                return unavailable();
            }
            ByteBuffer frame = ByteBuffer.wrap(request.frame()).asReadOnlyBuffer();
            Decoder commands = request.commands();
            Encoder verdicts = null;
            for (int i = 0; commands.remaining() > 0 && (verdicts == null || verdicts.size() < Reply.FULL_BYTES); i++) {
                int length = commands.varint();
                passed.setRelease(i);
                try {
                    checker.check(frame.slice(commands.skip(length), length), request.principal());
                    verdicts = verdicts == null ? null : verdicts.u8(0);
                } catch (Throwable e) {
                    verdicts = refuse(verdicts == null ? passing(i) : verdicts, explain(e, request.principal()));
                }
                Thread.interrupted();
            }
            return verdicts == null ? null : rejection(verdicts);
        }

        @Override
        public Activity activity() {
            return new Activity(Supervisor.Call.CHECK, 0, request.principal());
        }

        // The client sends the other commands again, and they are checked then.
        @Override
        public Reply overdue() {
            return rejection(
                    refuse(passing(passed.getAcquire()), "the application's check of the command took too long"));
        }

        @Override
        public Reply unavailable() {
            return Reply.without(request.batch().sequence(), Outcome.UNAVAILABLE);
        }

        @Override
        public void finish(@Nullable Reply refusal) {
            verdict.accept(refusal);
        }

        private Reply rejection(Encoder verdicts) {
            return new Reply(request.batch().sequence(), Outcome.REJECTED, 0, verdicts.toBytes());
        }

        // A command that passes has an entry of one zero byte.
        private static Encoder passing(int commands) {
            return new Encoder().raw(new byte[commands]);
        }

        private static Encoder refuse(Encoder verdicts, String cause) {
            byte[] text = cause.getBytes(StandardCharsets.UTF_8);
            Reply.addResult(verdicts, Arrays.copyOf(text, Math.min(text.length, MAX_MESSAGE_BYTES)), true);
            return verdicts;
        }
    }
}
