package io.nxbft.cli;

import io.nxbft.client.internal.session.Engine;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Decree;
import io.nxbft.internal.request.Batch;

/** A connection to the federation's governance. */
record GovernanceClient(Engine engine) implements AutoCloseable {
    /** What operators tell each other to approve. It covers every byte of the proposed charter. */
    static String id(Charter next) {
        return next.digest().toString().substring(0, 32);
    }

    Digest federation() {
        return engine.lineage().federation();
    }

    Decree.Agenda send(Decree decree) {
        return Decoder.whole(engine.execute(decree.toBytes(), Batch.GOVERNANCE), Decree.Agenda::decode);
    }

    Decree.Agenda agenda() {
        return send(new Decree.ListOpen());
    }

    @Override
    public void close() {
        engine.close();
    }
}
