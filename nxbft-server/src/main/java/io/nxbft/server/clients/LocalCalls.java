package io.nxbft.server.clients;

import io.nxbft.api.Principal;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.request.Reply;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.server.execution.ExecutionWorker;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Answers what a client asks of this replica alone: its status, a local read, or the next page of the order. */
public final class LocalCalls {
    private static final int MAX_QUERY_BYTES = 8 << 20;
    private static final int QUERY_OVERHEAD_BYTES = 4096;

    private final Supplier<String> status;
    private final ExecutionWorker execution;
    private final @Nullable Followers followers;
    private final ReplicaConfig.Follow follow;
    private final GovernanceCalls governance;
    private final ClientAccess access;
    private final AtomicLong queryBytes = new AtomicLong();

    public LocalCalls(
            Supplier<String> status,
            ExecutionWorker execution,
            @Nullable Followers followers,
            ReplicaConfig.Follow follow,
            GovernanceCalls governance,
            ClientAccess access) {
        this.access = access;
        this.governance = governance;
        this.status = status;
        this.execution = execution;
        this.followers = followers;
        this.follow = follow;
    }

    public void answer(Principal principal, ClientMessage.Call call, Consumer<ClientMessage.Return> result) {
        boolean wantsData =
                call.kind() == ClientMessage.Call.Kind.QUERY || call.kind() == ClientMessage.Call.Kind.FOLLOW;
        if (wantsData && !access.isCurrent()) {
            result.accept(ClientMessage.Return.because(
                    call.id(), ClientMessage.Return.Code.BUSY, "this replica has not caught up since it started"));
            return;
        }
        switch (call.kind()) {
            case STATUS ->
                result.accept(ClientMessage.Return.because(call.id(), ClientMessage.Return.Code.DONE, status.get()));
            case QUERY -> query(principal, call, result);
            case GOVERN -> governance.answer(principal, call, result);
            case FOLLOW -> {
                if (followers != null && follow.allows(principal)) {
                    followers.page(call.id(), Decoder.whole(call.argument(), Decoder::i64), result);
                } else {
                    result.accept(
                            ClientMessage.Return.because(
                                    call.id(),
                                    ClientMessage.Return.Code.REFUSED,
                                    principal
                                            + " may not follow the order; an operator allows that under [follow] in replica.toml"));
                }
            }
        }
    }

    private void query(Principal principal, ClientMessage.Call call, Consumer<ClientMessage.Return> result) {
        int weight = QUERY_OVERHEAD_BYTES + call.argument().length;
        if (queryBytes.addAndGet(weight) > MAX_QUERY_BYTES) {
            queryBytes.addAndGet(-weight);
            result.accept(ClientMessage.Return.because(
                    call.id(), ClientMessage.Return.Code.BUSY, "too many local reads are waiting"));
            return;
        }
        execution.query(principal, call.argument(), reply -> {
            queryBytes.addAndGet(-weight);
            if (reply == null) {
                result.accept(ClientMessage.Return.because(
                        call.id(),
                        ClientMessage.Return.Code.BUSY,
                        "this replica's application is stuck; its status says why"));
                return;
            }
            Decoder entry = new Decoder(reply.results());
            int head = entry.varint();
            byte[] content = entry.raw(Reply.length(head));
            result.accept(
                    Reply.failed(head)
                            ? new ClientMessage.Return(call.id(), ClientMessage.Return.Code.FAILED, content)
                            : new ClientMessage.Return(
                                    call.id(),
                                    ClientMessage.Return.Code.DONE,
                                    new Encoder()
                                            .i64(reply.position())
                                            .raw(content)
                                            .toBytes()));
        });
    }
}
