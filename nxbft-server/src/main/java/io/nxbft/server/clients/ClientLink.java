package io.nxbft.server.clients;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.handler.timeout.ReadTimeoutHandler;
import io.nxbft.api.Principal;
import io.nxbft.core.message.Request;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.net.config.FederationFile;
import io.nxbft.net.connection.Connection;
import io.nxbft.net.tls.CertificateSubject;
import io.nxbft.net.tls.Tls;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** One connection of the client library. */
final class ClientLink extends Connection {
    private static final WriteBufferWaterMark QUEUE_BYTES = new WriteBufferWaterMark(1 << 20, 4 << 20);
    private static final long MAX_UNREAD_BYTES = 48 << 20;

    private final ClientPort port;
    private final Queue<ClientMessage> outgoing = new ConcurrentLinkedQueue<>();
    private final AtomicBoolean flushing = new AtomicBoolean();
    private final AdmissionWindow.Answers answers = this::post;
    private final QueryPacer queries = new QueryPacer(() -> channel().isWritable(), this::query);

    private @Nullable Principal principal;
    private int revision = -1;

    ClientLink(Channel channel, Tls tls, ClientPort port, long idleMillis) {
        super(channel, tls, ClientMessage.MAX_REQUEST_FRAME_BYTES);
        this.port = port;
        channel.config().setWriteBufferWaterMark(QUEUE_BYTES);
        channel.pipeline().addLast(new ReadTimeoutHandler(idleMillis, TimeUnit.MILLISECONDS));
    }

    /** Tells the client, unasked, that this replica's readiness or membership has changed. */
    void announce() {
        channel().eventLoop().execute(() -> {
            if (revision >= 0) {
                post(port.pong(revision));
            }
        });
    }

    @Override
    protected void onOpen(CertificateSubject holder) {
        String refusal = port.access().refusal(channel(), holder);
        if (refusal == null) {
            principal = holder.principal();
        } else {
            dismiss(refusal);
        }
    }

    @Override
    protected void onFrame(byte[] content) {
        Principal caller = Objects.requireNonNull(principal);
        try {
            if (content[0] == ClientMessage.BATCH && revision >= 0) {
                port.window().submit(Request.of(caller, content, 1, content.length - 1), answers);
            } else {
                onMessage(caller, ClientMessage.decode(content));
            }
        } catch (MalformedException e) {
            dismiss("the replica cannot read a message: " + e.getMessage());
        }
    }

    private void onMessage(Principal caller, ClientMessage message) {
        if (message instanceof ClientMessage.Ping ping) {
            if (!ping.federation().equals(port.access().lineage().federation())) {
                dismiss("the client's federation.toml is not the replica's, whose fingerprint is "
                        + FederationFile.fingerprint(port.access().lineage().founding()));
                return;
            }
            revision = ping.revision();
            post(port.pong(revision));
        } else if (message instanceof ClientMessage.Call call && revision >= 0) {
            if (call.kind() != ClientMessage.Call.Kind.QUERY) {
                port.calls().answer(caller, call, this::post);
            } else if (!queries.offer(call)) {
                post(ClientMessage.Return.because(
                        call.id(), ClientMessage.Return.Code.BUSY, "too many local reads are waiting"));
            }
        } else {
            dismiss("the replica did not expect this message");
        }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        port.window().wakeCore();
    }

    // A client that does not read its replies is not read either.
    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        channel().config().setAutoRead(channel().isWritable());
        queries.advance();
    }

    @Override
    protected void onClose(String cause) {
        port.closed(this);
    }

    private void query(ClientMessage.Call call) {
        port.calls().answer(Objects.requireNonNull(principal), call, result -> {
            post(result);
            if (!channel().eventLoop().isShuttingDown()) {
                channel().eventLoop().execute(queries::finished);
            }
        });
    }

    private void post(ClientMessage message) {
        outgoing.add(message);
        if (flushing.compareAndSet(false, true) && !channel().eventLoop().isShuttingDown()) {
            channel().eventLoop().execute(this::flush);
        }
    }

    private void flush() {
        flushing.set(false);
        for (ClientMessage message = outgoing.poll(); message != null; message = outgoing.poll()) {
            if (channel().bytesBeforeWritable() > MAX_UNREAD_BYTES) {
                close("it does not read its replies");
            } else {
                Encoder out = new Encoder().put(message);
                write(out.array(), out.size());
            }
        }
        channel().flush();
    }

    private void dismiss(String cause) {
        send(new ClientMessage.Goodbye(cause).toBytes());
        close(cause);
    }
}
