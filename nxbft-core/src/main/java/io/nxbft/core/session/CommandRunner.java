package io.nxbft.core.session;

import io.nxbft.api.CommandFailedException;
import io.nxbft.api.Context;
import io.nxbft.api.Principal;
import io.nxbft.api.StateMachine;
import io.nxbft.core.message.Request;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.request.LooksAhead;
import io.nxbft.internal.request.Outcome;
import io.nxbft.internal.request.Reply;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Feeds commands to the application, and turns whatever it does into the same reply on every replica. */
final class CommandRunner implements Context {
    private static final int MAX_MESSAGE_LENGTH = 1024;

    private final BiFunction<ByteBuffer, Context, byte[]> execute;
    private final BiFunction<ByteBuffer, Context, byte[]> query;
    private final @Nullable LooksAhead looking;
    private final Encoder results = new Encoder(1 << 16);

    private @Nullable Principal principal;
    private Source source = Source.LOCAL;
    private long position;
    private Instant time = Instant.EPOCH;
    private String version = "";

    CommandRunner(StateMachine machine) {
        this.execute = machine::execute;
        this.query = machine::query;
        this.looking = machine instanceof LooksAhead it ? it : null;
    }

    void setPosition(long lastExecuted) {
        position = lastExecuted;
    }

    void enter(EpochRecord epoch, long timeMillis) {
        version = epoch.charter().application().version();
        time = Instant.ofEpochMilli(timeMillis);
    }

    void setSource(Source next) {
        source = next;
    }

    Reply run(Request request) {
        principal = request.principal();
        results.clear();
        long first = position + 1;
        ByteBuffer frame = ByteBuffer.wrap(request.frame()).asReadOnlyBuffer();
        Decoder commands = request.commands();
        Decoder ahead = request.commands();
        // A batch of small reads could otherwise ask for gigabytes of results.
        while (commands.remaining() > 0 && results.size() <= Reply.FULL_BYTES) {
            if (looking != null && ahead.position() == commands.position()) {
                looking.lookAhead(next(ahead, frame));
            }
            int length = commands.varint();
            position++;
            call(execute, frame.slice(commands.skip(length), length));
        }
        return new Reply(request.batch().sequence(), Outcome.EXECUTED, first, results.toBytes());
    }

    /** Answers a batch of queries. The reply has the position of the last command before them. */
    Reply read(Request request) {
        principal = request.principal();
        results.clear();
        ByteBuffer frame = ByteBuffer.wrap(request.frame()).asReadOnlyBuffer();
        for (Decoder queries = request.commands(); queries.remaining() > 0 && results.size() <= Reply.FULL_BYTES; ) {
            int length = queries.varint();
            call(query, frame.slice(queries.skip(length), length));
        }
        return new Reply(request.batch().sequence(), Outcome.EXECUTED, position, results.toBytes());
    }

    /** Runs what is not a command of the application, and so takes no position in its order. */
    Reply runAside(
            long sequence, Principal caller, ByteBuffer input, BiFunction<ByteBuffer, Context, byte[]> function) {
        principal = caller;
        results.clear();
        call(function, input);
        return new Reply(sequence, Outcome.EXECUTED, position, results.toBytes());
    }

    private static List<ByteBuffer> next(Decoder commands, ByteBuffer frame) {
        List<ByteBuffer> next = new ArrayList<>(LooksAhead.MAX_COMMANDS);
        while (commands.remaining() > 0 && next.size() < LooksAhead.MAX_COMMANDS) {
            int length = commands.varint();
            next.add(frame.slice(commands.skip(length), length));
        }
        return next;
    }

    private void call(BiFunction<ByteBuffer, Context, byte[]> function, ByteBuffer input) {
        try {
            byte[] result = function.apply(input, this);
            if (result == null || result.length > StateMachine.MAX_BYTES) {
                fail("the application's result is null or larger than " + StateMachine.MAX_BYTES + " bytes");
            } else {
                Reply.addResult(results, result, false);
            }
        } catch (CommandFailedException e) {
            fail(String.valueOf(e.getMessage()));
        } catch (OutOfMemoryError | InternalError | LinkageError e) {
            // These tell of this process, not of the command, so the other replicas have a real result.
            throw e;
        } catch (Throwable e) {
            // Messages differ between JDKs, and the compiler drops them from hot exceptions.
            fail("the application threw " + e.getClass().getName());
        }
    }

    private void fail(String message) {
        String cut = message.substring(0, Math.min(message.length(), MAX_MESSAGE_LENGTH));
        Reply.addResult(results, cut.getBytes(StandardCharsets.UTF_8), true);
    }

    @Override
    public Principal principal() {
        return Objects.requireNonNull(principal);
    }

    @Override
    public long position() {
        return position;
    }

    @Override
    public Instant time() {
        return time;
    }

    @Override
    public String version() {
        return version;
    }

    @Override
    public Optional<String> admittedBy() {
        return Optional.ofNullable(source.admitter());
    }

    @Override
    public boolean isProven() {
        return source.proven();
    }
}
