package io.nxbft.client.internal.session;

import io.nxbft.client.ClientModel;
import org.jspecify.annotations.Nullable;

/**
 * A client's settings. The builder of the public client documents them.
 *
 * @param exclusive whether requests go to the preferred member or nowhere, so that no other can have answered
 */
public record Options(
        ClientModel model,
        long timeoutMillis,
        long failoverMillis,
        int maxRequests,
        long maxBytes,
        @Nullable String preferred,
        boolean exclusive) {
    public static final Options DEFAULT = new Options(ClientModel.NXB, 30_000, 2000, 65_536, 32 << 20, null, false);

    public Options preferring(String member) {
        return new Options(model, timeoutMillis, failoverMillis, maxRequests, maxBytes, member, false);
    }

    public Options onlyThrough(String member) {
        return new Options(model, timeoutMillis, failoverMillis, maxRequests, maxBytes, member, true);
    }
}
