package io.nxbft.core.message;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.federation.FailOrder;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The orders to fail commands that the sender holds. They bypass the log, since every executor may be stuck.
 *
 * @param approval an order that only the sender has signed so far
 */
public record FailOrders(List<FailOrder> binding, @Nullable FailOrder approval) implements Extension {
    public static final int MAX_ORDERS = 256;

    static FailOrders decode(Decoder in) {
        return new FailOrders(in.list(MAX_ORDERS, FailOrder::decode), in.optional(FailOrder::decode));
    }

    @Override
    public void encode(Encoder out) {
        out.list(binding).optional(approval);
    }
}
