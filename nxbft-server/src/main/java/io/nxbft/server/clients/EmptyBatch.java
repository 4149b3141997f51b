package io.nxbft.server.clients;

import io.nxbft.api.Principal;
import io.nxbft.core.message.Request;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.SessionId;

/** A batch with no commands whose deadline has long passed. It brings about a commit, and leaves no trace under any protocol. */
public final class EmptyBatch {
    private EmptyBatch() {}

    public static Request of(String member) {
        byte[] batch = new Batch(0, new SessionId(0, 0), 0, 0, Long.MIN_VALUE, 0).toBytes();
        return Request.of(new Principal(member, member), batch, 0, batch.length);
    }
}
