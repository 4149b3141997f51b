package io.nxbft.client;

import io.nxbft.api.Codec;
import io.nxbft.api.ConfigurationException;
import io.nxbft.api.NotExecutedException;
import io.nxbft.api.NxbftException;
import io.nxbft.api.OutcomeUnknownException;
import io.nxbft.api.StateMachine;
import io.nxbft.api.Topic;
import io.nxbft.client.internal.session.Engine;
import io.nxbft.client.internal.session.Options;
import io.nxbft.client.internal.session.RequestKind;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Member;
import io.nxbft.internal.request.SessionId;
import io.nxbft.internal.state.EventQuery;
import io.nxbft.net.config.Credentials;
import io.nxbft.net.connection.Transport;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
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
 * <p>Futures complete on a thread of the library, which clients share once a process has more than four. So callbacks
 * must not block. Every failure is an {@link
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
        return engine.submit(command, RequestKind.COMMAND, null);
    }

    /**
     * Sends a command and waits for its result, and if need be first for room.
     *
     * @param command the command
     * @return the application's result
     * @throws NxbftException if there is none
     */
    public byte[] execute(byte[] command) {
        return engine.execute(command, RequestKind.COMMAND, null);
    }

    /**
     * Sends a command that runs at most once for its key, whichever client object or process of this principal repeats it,
     * and also if it is repeated over HTTP. A repeat gets the first result for the federation's {@code idempotency_ms}, and
     * another command with the same key is {@linkplain NotExecutedException.Reason#REFUSED refused}. So after {@link
     * OutcomeUnknownException}, or after a crash of the caller, it is safe to send it again.
     *
     * @param command copied before this call returns
     * @param idempotencyKey 1 to 255 characters, chosen by the caller
     * @return the application's result
     */
    public CompletableFuture<byte[]> submit(byte[] command, String idempotencyKey) {
        return engine.submit(command, RequestKind.COMMAND, session(idempotencyKey));
    }

    /**
     * Does {@link #submit(byte[], String)} and waits.
     *
     * @param command the command
     * @param idempotencyKey 1 to 255 characters, chosen by the caller
     * @return the application's result
     * @throws NxbftException if there is none
     */
    public byte[] execute(byte[] command, String idempotencyKey) {
        return engine.execute(command, RequestKind.COMMAND, session(idempotencyKey));
    }

    /**
     * Asks a query that sees every command which completed before this call. It is ordered like a command, but takes no
     * position and leaves nothing behind, so it can always be repeated. It needs protocol 2. Under {@link ClientModel#BFT} it
     * is repeated until a quorum gives the same answer, which a value that changes all the time can prevent.
     *
     * @param query what {@link StateMachine#query} gets
     * @return the answer
     */
    public CompletableFuture<byte[]> readAsync(byte[] query) {
        return engine.submit(query, RequestKind.READ, null);
    }

    /**
     * Does {@link #readAsync} and waits.
     *
     * @param query what {@link StateMachine#query} gets
     * @return the answer
     * @throws NxbftException if there is none
     */
    public byte[] read(byte[] query) {
        return engine.execute(query, RequestKind.READ, null);
    }

    /**
     * Sends a command, and asks a quorum of members to sign what came of it.
     *
     * @param command the command
     * @return the verified receipt, which holds the result or the application's failure
     */
    public CompletableFuture<Receipt> submitWithReceipt(byte[] command) {
        return engine.submit(command, RequestKind.WITH_RECEIPT, null).thenApply(Receipt::fromBytes);
    }

    /**
     * Does {@link #submitWithReceipt} and waits.
     *
     * @param command the command
     * @return the verified receipt
     * @throws NxbftException if there is none
     */
    public Receipt executeWithReceipt(byte[] command) {
        return Receipt.fromBytes(engine.execute(command, RequestKind.WITH_RECEIPT, null));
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
        return engine.call(null, ClientMessage.Call.Kind.QUERY, query.clone()).thenApply(PositionedRead::unpack);
    }

    /**
     * Reads from one replica's own state, once that has come to a position. With {@link #position}, the answer shows all that
     * this client has had a result for. Another replica is asked if one stays behind.
     *
     * @param query what {@link StateMachine#query} gets
     * @param leastPosition the last command that the answer must reflect
     * @return the answer, with the position that it reflects
     */
    public CompletableFuture<StaleRead<byte[]>> readStale(byte[] query, long leastPosition) {
        if (query.length > StateMachine.MAX_BYTES - Long.BYTES) {
            return CompletableFuture.failedFuture(new NotExecutedException(
                    NotExecutedException.Reason.TOO_LARGE,
                    "the query is larger than " + (StateMachine.MAX_BYTES - Long.BYTES) + " bytes"));
        }
        return new PositionedRead(engine, query.clone(), leastPosition).start();
    }

    /** {@return the highest position that this client's commands and linearizable reads have come to, or 0} */
    public long position() {
        return engine.position();
    }

    /**
     * Follows a topic of a managed service.
     *
     * @param <E> the type of its events
     * @param topic the topic, as the service declares it
     * @param from the number of the first event wanted, {@link EventStream#OLDEST} or {@link EventStream#NEW}
     * @return the stream
     */
    public <E> EventStream<E> events(Topic<E> topic, long from) {
        return events(topic, "", from);
    }

    /**
     * Follows those events of a topic whose {@linkplain Topic#keyedBy key} starts with a prefix.
     *
     * @param <E> the type of its events
     * @param topic the topic, as the service declares it
     * @param prefix what the keys start with
     * @param from as for {@link #events(Topic, long)}
     * @return the stream
     */
    public <E> EventStream<E> events(Topic<E> topic, String prefix, long from) {
        return new EventStream<>(engine, new EventQuery(topic.name(), prefix, from, false), topic.events()::decode);
    }

    /**
     * Follows a topic without the application's classes.
     *
     * @param topic its name
     * @param prefix what the events' keys start with, or empty
     * @param from as for {@link #events(Topic, long)}
     * @return the stream, whose events are JSON text
     */
    public EventStream<String> eventsAsJson(String topic, String prefix, long from) {
        return new EventStream<>(engine, new EventQuery(topic, prefix, from, true), Codec.TEXT::decode);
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

    /** Fails what is still in flight, and ends the connections. */
    @Override
    public void close() {
        engine.close();
    }

    Engine engine() {
        return engine;
    }

    private static SessionId session(String key) {
        if (key.isEmpty() || key.length() > SessionId.MAX_KEY_LENGTH) {
            throw new IllegalArgumentException(
                    "an idempotency key has 1 to " + SessionId.MAX_KEY_LENGTH + " characters");
        }
        return SessionId.ofKey(key);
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
         * @param member its name; by default requests go to the client's own operator, and heavy load to the least loaded member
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
            Options options =
                    new Options(model, timeoutMillis, failoverMillis, maxRequests, maxBytes, preferred, false);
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
