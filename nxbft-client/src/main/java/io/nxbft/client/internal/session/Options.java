package io.nxbft.client.internal.session;

import io.nxbft.client.ClientModel;
import org.jspecify.annotations.Nullable;

/** A client's settings. The builder of the public client documents them. */
public record Options(
        ClientModel model,
        long timeoutMillis,
        long failoverMillis,
        int maxRequests,
        long maxBytes,
        @Nullable String preferred) {
    public static final Options DEFAULT = new Options(ClientModel.NXB, 30_000, 2000, 65_536, 32 << 20, null);

    public Options preferring(String member) {
        return new Options(model, timeoutMillis, failoverMillis, maxRequests, maxBytes, member);
    }
}
