package io.nxbft.sim.client;

import io.nxbft.core.message.Request;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.request.Reply;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How simulated clients reach a federation. */
public interface Gateway {
    /** One attempt's connection. At most one of its methods is called, and perhaps none. */
    interface Caller {
        void answered(Reply reply);

        void broken();

        /** Whether it takes one member's word. Such a client has no defence against a lie, so none is told to it. */
        boolean isTrusting();
    }

    List<String> members();

    /** The newest certified charter. */
    Charter charter();

    /** The time as this member, or any if it is null, would tell it to a client. */
    long timeMillis(@Nullable String member);

    /** Returns false if the member cannot be reached, so that nothing was sent. */
    boolean submit(String member, Request request, Caller caller);
}
