package io.nxbft.kv;

import io.nxbft.api.Context;
import io.nxbft.api.Service;
import io.nxbft.api.Snapshot;
import io.nxbft.api.StateMachine;
import java.io.InputStream;
import java.nio.ByteBuffer;

/** An application that does nothing, to measure replication alone. */
public final class NoOp implements StateMachine {
    public static final Service SERVICE = Service.of("noop", "1", NoOp::new);

    private static final byte[] NOTHING = new byte[0];

    @Override
    public byte[] execute(ByteBuffer command, Context context) {
        return NOTHING;
    }

    @Override
    public Snapshot snapshot() {
        return out -> {};
    }

    @Override
    public void restore(InputStream in) {}
}
