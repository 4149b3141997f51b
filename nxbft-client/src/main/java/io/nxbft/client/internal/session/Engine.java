package io.nxbft.client.internal.session;

import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.nxbft.api.NotExecutedException;
import io.nxbft.api.NxbftException;
import io.nxbft.api.OutcomeUnknownException;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.net.config.Credentials;
import io.nxbft.net.connection.Transport;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A client's moving parts and the one thread that they run on. Its methods may be called from any thread. */
public final class Engine implements AutoCloseable {
    private static final long BUSY_TICK_MILLIS = 10;
    private static final long IDLE_TICK_MILLIS = 1000;
    private static final long CALL_MILLIS = 5000;

    private final Options options;
    private final EventLoopGroup group = Transport.newGroup("nxbft-client", 1);
    private final EventLoop loop = group.next();
    private final Intake intake;
    private final ReplicaLinks links;
    private final Dispatcher dispatcher;
    private boolean ticking;

    public Engine(Credentials credentials, Options options) {
        this.options = options;
        this.intake = new Intake(options, this::wake);
        try {
            this.links = new ReplicaLinks(loop, credentials, this::onAnswer, this::review);
        } catch (RuntimeException e) {
            group.shutdownGracefully(0, 1, TimeUnit.SECONDS);
            throw e;
        }
        this.dispatcher = new Dispatcher(options, intake, links);
        loop.execute(links::dial);
        loop.scheduleWithFixedDelay(links::tick, IDLE_TICK_MILLIS, IDLE_TICK_MILLIS, TimeUnit.MILLISECONDS);
    }

    public Lineage lineage() {
        return links.lineage();
    }

    public CompletableFuture<byte[]> submit(byte[] command, int flags) {
        return intake.submit(command, flags, false);
    }

    public byte[] execute(byte[] command, int flags) {
        requireOwnThread();
        return await(intake.submit(command, flags, true));
    }

    /** Waits for a future of this client, and throws its failure as it is. */
    public <T> T await(CompletableFuture<T> future) {
        requireOwnThread();
        try {
            return future.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new OutcomeUnknownException("outcome unknown: the calling thread was interrupted");
        } catch (ExecutionException e) {
            throw e.getCause() instanceof RuntimeException failure ? failure : new IllegalStateException(e.getCause());
        }
    }

    /** Calls one member, or if none is named any that is ready, as soon as there is a connection. */
    public CompletableFuture<ClientMessage.Return> call(
            @Nullable String member, ClientMessage.Call.Kind kind, byte[] argument) {
        CompletableFuture<ClientMessage.Return> result = new CompletableFuture<>();
        long untilMillis = Dispatcher.steadyMillis() + (member == null ? options.timeoutMillis() : CALL_MILLIS);
        try {
            loop.execute(() -> place(member, link -> link.call(kind, argument), result, untilMillis));
        } catch (RejectedExecutionException e) {
            result.completeExceptionally(
                    new NotExecutedException(NotExecutedException.Reason.CLOSED, "the client is closed"));
        }
        // Also covers a call whose timer goes down with the loop.
        return result.orTimeout(untilMillis - Dispatcher.steadyMillis() + CALL_MILLIS, TimeUnit.MILLISECONDS)
                .exceptionally(failure -> {
                    throw failure instanceof NxbftException known ? known : unavailable("it does not answer");
                });
    }

    private void place(
            @Nullable String member,
            Function<ReplicaLink, CompletableFuture<ClientMessage.Return>> send,
            CompletableFuture<ClientMessage.Return> result,
            long untilMillis) {
        ReplicaLink link = member != null
                ? links.get(member)
                : links.usable().stream().findFirst().orElse(null);
        String trouble = member != null ? links.trouble(member) : null;
        if (link != null) {
            send.apply(link).orTimeout(CALL_MILLIS, TimeUnit.MILLISECONDS).whenComplete((answer, failure) -> {
                if (failure == null) {
                    result.complete(answer);
                } else {
                    result.completeExceptionally(failure);
                }
            });
        } else if (trouble != null || Dispatcher.steadyMillis() >= untilMillis) {
            result.completeExceptionally(
                    unavailable(trouble != null ? trouble : "no replica is ready" + links.troubles()));
        } else {
            loop.schedule(() -> place(member, send, result, untilMillis), BUSY_TICK_MILLIS, TimeUnit.MILLISECONDS);
        }
    }

    @Override
    public void close() {
        intake.close();
        try {
            loop.execute(() -> {
                links.stop();
                dispatcher.close();
            });
        } catch (RejectedExecutionException e) {
            return;
        }
        group.shutdownGracefully(0, 2, TimeUnit.SECONDS);
        if (!loop.inEventLoop()) {
            group.terminationFuture().awaitUninterruptibly();
        }
    }

    private static NotExecutedException unavailable(String cause) {
        return new NotExecutedException(NotExecutedException.Reason.UNAVAILABLE, cause);
    }

    private void requireOwnThread() {
        if (loop.inEventLoop()) {
            throw new IllegalStateException("a callback must not block the client's thread; use the asynchronous call");
        }
    }

    private void wake() {
        try {
            loop.execute(this::launch);
        } catch (RejectedExecutionException e) {
            // The client has closed, and closing failed whatever the intake held.
        }
    }

    private void launch() {
        dispatcher.launch();
        keepTicking();
    }

    private void keepTicking() {
        if (!ticking && !dispatcher.isIdle()) {
            ticking = true;
            loop.schedule(this::tick, BUSY_TICK_MILLIS, TimeUnit.MILLISECONDS);
        }
    }

    private void tick() {
        ticking = false;
        links.tick();
        dispatcher.review();
        keepTicking();
    }

    private void onAnswer(ReplicaLink link, ClientMessage.Answer answer) {
        dispatcher.onAnswer(link, answer);
    }

    private void review() {
        dispatcher.review();
    }
}
