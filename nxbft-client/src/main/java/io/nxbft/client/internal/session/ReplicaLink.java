package io.nxbft.client.internal.session;

import io.netty.channel.Channel;
import io.nxbft.api.NotExecutedException;
import io.nxbft.api.NxbftException;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.net.connection.Connection;
import io.nxbft.net.tls.CertificateSubject;
import io.nxbft.net.tls.Tls;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** One connection to one replica, and what the client knows of that replica's state. */
final class ReplicaLink extends Connection {
    private static final long IDLE_PING_MILLIS = 5000;
    private static final long BUSY_PING_MILLIS = 40;
    private static final long SILENT_MILLIS = 120;
    private static final long DEAD_MILLIS = 15_000;
    private static final int MAX_CALLS = 1024;

    /** What a link tells its client. */
    interface Listener {
        ClientMessage.Ping ping();

        void onPong(ReplicaLink link, ClientMessage.Pong pong);

        void onAnswer(ReplicaLink link, ClientMessage.Answer answer);

        void onClosed(ReplicaLink link, String cause);
    }

    private final String member;
    private final Listener listener;
    private final Map<Long, CompletableFuture<ClientMessage.Return>> calls = new HashMap<>();

    private boolean open;
    private boolean ready;
    private boolean unflushed;
    private long load;
    private long nextCall;
    private long heardAtMillis;
    private long pingedAtMillis;
    private boolean pinging;
    private long roundTripMillis = Long.MAX_VALUE;
    private long clockOffsetMillis;

    ReplicaLink(Channel channel, Tls tls, String member, Listener listener) {
        super(channel, tls, ClientMessage.MAX_ANSWER_FRAME_BYTES);
        this.member = member;
        this.listener = listener;
    }

    String member() {
        return member;
    }

    boolean isOpen() {
        return open;
    }

    boolean isReady() {
        return open && ready;
    }

    /** A paused replica keeps its connection, so only an unanswered ping tells it from a busy one. */
    boolean isSilent() {
        return pinging && Dispatcher.steadyMillis() - pingedAtMillis - SILENT_MILLIS > 2 * roundTripMillis;
    }

    long load() {
        return load;
    }

    long wallMillis() {
        return Dispatcher.steadyMillis() + clockOffsetMillis;
    }

    void sendBatch(Encoder frame, int weight) {
        if (load == 0 && !pinging) {
            heardAtMillis = Dispatcher.steadyMillis();
        }
        load += weight;
        unflushed = true;
        write(frame.array(), frame.size());
    }

    void answered(int weight) {
        load -= weight;
    }

    void flush() {
        if (unflushed) {
            unflushed = false;
            channel().flush();
        }
    }

    CompletableFuture<ClientMessage.Return> call(ClientMessage.Call.Kind kind, byte[] argument) {
        if (calls.size() >= MAX_CALLS) {
            return CompletableFuture.failedFuture(new NotExecutedException(
                    NotExecutedException.Reason.OVERLOADED, "1,024 calls to " + member + " are unanswered"));
        }
        CompletableFuture<ClientMessage.Return> future = new CompletableFuture<>();
        calls.put(++nextCall, future);
        send(new ClientMessage.Call(nextCall, kind, argument).toBytes());
        return future;
    }

    void tick() {
        long now = Dispatcher.steadyMillis();
        if (pinging && now - pingedAtMillis > DEAD_MILLIS) {
            close("it has not answered for 15 s");
        } else if (open && !pinging && now - heardAtMillis >= (load > 0 ? BUSY_PING_MILLIS : IDLE_PING_MILLIS)) {
            ping();
        }
    }

    void ping() {
        pinging = true;
        pingedAtMillis = Dispatcher.steadyMillis();
        send(listener.ping().toBytes());
    }

    @Override
    protected void onOpen(CertificateSubject holder) {
        if (holder.principal().operator().equals(member)) {
            ping();
        } else {
            close("its address is answered by " + holder.principal().operator());
        }
    }

    @Override
    protected void onFrame(byte[] content) {
        heardAtMillis = Dispatcher.steadyMillis();
        ClientMessage message = ClientMessage.decode(content);
        if (message instanceof ClientMessage.Pong pong) {
            roundTripMillis = Math.min(roundTripMillis, heardAtMillis - pingedAtMillis);
            clockOffsetMillis = pong.wallMillis() - heardAtMillis;
            pinging = false;
            open = true;
            ready = pong.ready();
            listener.onPong(this, pong);
            return;
        }
        pinging = false;
        if (message instanceof ClientMessage.Answer answer) {
            listener.onAnswer(this, answer);
        } else if (message instanceof ClientMessage.Return result && calls.containsKey(result.id())) {
            calls.remove(result.id()).complete(result);
        } else {
            close(message instanceof ClientMessage.Goodbye goodbye ? goodbye.cause() : "it sent an unexpected message");
        }
    }

    @Override
    protected void onClose(String cause) {
        open = false;
        NxbftException lost = new NotExecutedException(NotExecutedException.Reason.UNAVAILABLE, member + " went away");
        List.copyOf(calls.values()).forEach(call -> call.completeExceptionally(lost));
        listener.onClosed(this, cause.isEmpty() ? "it closed the connection" : cause);
    }
}
