package io.nxbft.client;

import io.nxbft.api.Codec;
import io.nxbft.api.ConfigurationException;
import io.nxbft.api.NotExecutedException;
import io.nxbft.api.NxbftException;
import io.nxbft.api.OutcomeUnknownException;
import io.nxbft.api.StateMachine;
import io.nxbft.client.internal.session.Engine;
import io.nxbft.client.internal.session.Options;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Member;
import io.nxbft.internal.request.Batch;
import io.nxbft.net.config.Credentials;
import io.nxbft.net.connection.Transport;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A connection to a federation. One client is safe for any number of threads, and carries thousands of requests at once.
 *
 * <p>Every command runs at most once, however often it is retried and through whichever replica. Results are
 * linearizable: a command that is submitted after another has completed is ordered after it. Commands that are in flight
 * together may be ordered either way.
 *
 * <p>Futures complete on the client's own thread, so callbacks must not block. Every failure is an {@link
 * NxbftException}, which says whether a retry is safe.
 */
public final class NxbftClient implements AutoCloseable {
    private final Engine engine;

    private NxbftClient(Engine engine) {
        this.engine = engine;
    }

    /**
     * Makes a client with the default settings. It returns at once, and connects whenever replicas are there.
     *
     * @param folder holds {@code federation.toml}, {@code cert.pem} and {@code key.pem}
     * @return the client
     * @throws ConfigurationException if a file is missing or wrong
     */
    public static NxbftClient connect(Path folder) {
        return builder(folder).connect();
    }

    /**
     * Starts on a client with other settings.
     *
     * @param folder as for {@link #connect}
     * @return the builder
     */
    public static Builder builder(Path folder) {
        return new Builder(folder);
    }

    /**
     * Sends a command. If the limits on what is in flight are reached, the future fails at once.
     *
     * @param command copied before this call returns
     * @return the application's result
     */
    public CompletableFuture<byte[]> submit(byte[] command) {
        return engine.submit(command, 0);
    }

    /**
     * Sends a command and waits for its result, and if need be first for room.
     *
     * @param command the command
     * @return the application's result
     * @throws NxbftException if there is none
     */
    public byte[] execute(byte[] command) {
        return engine.execute(command, 0);
    }

    /**
     * Sends a command, and asks a quorum of members to sign what came of it.
     *
     * @param command the command
     * @return the verified receipt, which holds the result or the application's failure
     */
    public CompletableFuture<Receipt> submitWithReceipt(byte[] command) {
        byte[] sent = command.clone();
        return engine.submit(sent, Batch.RECEIPT).thenApply(bytes -> verified(bytes, sent));
    }

    /**
     * Does {@link #submitWithReceipt} and waits.
     *
     * @param command the command
     * @return the verified receipt
     * @throws NxbftException if there is none
     */
    public Receipt executeWithReceipt(byte[] command) {
        return verified(engine.execute(command, Batch.RECEIPT), command);
    }

    /**
     * Reads from one replica's own state, without ordering. The answer may be stale, and two reads may go back in time.
     *
     * @param query what {@link StateMachine#query} gets
     * @return the answer, with the position that it reflects
     */
    public CompletableFuture<StaleRead<byte[]>> readStale(byte[] query) {
        if (query.length > StateMachine.MAX_BYTES) {
            return CompletableFuture.failedFuture(new NotExecutedException(
                    NotExecutedException.Reason.TOO_LARGE,
                    "the query is larger than " + StateMachine.MAX_BYTES + " bytes"));
        }
        return engine.call(null, ClientMessage.Call.Kind.QUERY, query.clone()).thenApply(answer -> {
            Decoder in = new Decoder(answer.contentOrThrow());
            long position = in.i64();
            return new StaleRead<>(in.raw(in.remaining()), position);
        });
    }

    /**
     * Streams what was executed. Operators choose which principals may.
     *
     * @param position that of the first command wanted; the very first has 1
     * @return the stream, which moves to another replica by itself
     */
    public Follower follow(long position) {
        return new Follower(engine, position);
    }

    /**
     * Puts codecs in front of this client.
     *
     * @param <C> the type of commands
     * @param <R> the type of results
     * @param commands encodes commands
     * @param results decodes results
     * @return a view that shares this client's connections
     */
    public <C, R> TypedClient<C, R> typed(Codec<C> commands, Codec<R> results) {
        return new TypedClient<>(this, commands, results);
    }

    /** {@return what each member says of itself, or why it could not be asked; this waits a few seconds at most} */
    public List<MemberStatus> status() {
        Charter asked = engine.lineage().newest();
        List<CompletableFuture<MemberStatus>> answers = asked.names().stream()
                .map(member -> engine.call(member, ClientMessage.Call.Kind.STATUS, new byte[0])
                        .thenApply(answer -> new MemberStatus(
                                member, true, new String(answer.contentOrThrow(), StandardCharsets.UTF_8)))
                        .exceptionally(failure -> new MemberStatus(member, false, Transport.describe(failure))))
                .toList();
        List<MemberStatus> statuses = answers.stream().map(engine::await).toList();
        return asked.equals(engine.lineage().newest()) ? statuses : status();
    }

    /** Fails what is still in flight, and ends the client's thread. */
    @Override
    public void close() {
        engine.close();
    }

    private Receipt verified(byte[] bytes, byte[] command) {
        try {
            Receipt receipt = Receipt.fromBytes(bytes);
            receipt.verify(engine.lineage().founding());
            if (!Arrays.equals(receipt.command(), command)) {
                throw new InvalidReceiptException("it is for another command");
            }
            return receipt;
        } catch (InvalidReceiptException e) {
            throw new OutcomeUnknownException("outcome unknown: the replica's receipt is not valid: " + e.getMessage());
        }
    }

    /** A client's settings. */
    public static final class Builder {
        private final Path folder;
        private ClientModel model = Options.DEFAULT.model();
        private long timeoutMillis = Options.DEFAULT.timeoutMillis();
        private long failoverMillis = Options.DEFAULT.failoverMillis();
        private int maxRequests = Options.DEFAULT.maxRequests();
        private long maxBytes = Options.DEFAULT.maxBytes();
        private @Nullable String preferred;

        private Builder(Path folder) {
            this.folder = folder;
        }

        /**
         * Chooses whose word counts.
         *
         * @param value {@link ClientModel#NXB} by default
         * @return this builder
         */
        public Builder model(ClientModel value) {
            model = value;
            return this;
        }

        /**
         * Sets how long a request is tried in all.
         *
         * @param value 30 seconds by default
         * @return this builder
         */
        public Builder timeout(Duration value) {
            timeoutMillis = positive("timeout", value.toMillis());
            return this;
        }

        /**
         * Sets how long a replica that is alive may take before the request also goes to another. A broken connection
         * or a silent replica is not waited for.
         *
         * @param value 2 seconds by default
         * @return this builder
         */
        public Builder failoverAfter(Duration value) {
            failoverMillis = positive("failover time", value.toMillis());
            return this;
        }

        /**
         * Sends through one member, such as the nearest, for as long as it takes requests. While it is down, silent or
         * overloaded, and if the federation has no such member, the others are used as without this setting. It has no
         * effect on {@link ClientModel#BFT}, which sends to all.
         *
         * @param member its name; by default each request goes to the least loaded member
         * @return this builder
         */
        public Builder prefer(String member) {
            preferred = Member.checkName(member);
            return this;
        }

        /**
         * Limits what is in flight.
         *
         * @param requests 65,536 by default
         * @param bytes 32 MiB by default; the last command admitted may pass it
         * @return this builder
         */
        public Builder maxInFlight(int requests, long bytes) {
            maxRequests = (int) positive("number of requests", requests);
            maxBytes = positive("number of bytes", bytes);
            return this;
        }

        /**
         * Makes the client.
         *
         * @return the client, which connects in the background
         * @throws ConfigurationException if a file is missing or wrong
         */
        public NxbftClient connect() {
            Options options = new Options(model, timeoutMillis, failoverMillis, maxRequests, maxBytes, preferred);
            return new NxbftClient(new Engine(Credentials.in(folder), options));
        }

        private static long positive(String what, long value) {
            if (value < 1) {
                throw new IllegalArgumentException("the " + what + " must be positive");
            }
            return value;
        }
    }
}
