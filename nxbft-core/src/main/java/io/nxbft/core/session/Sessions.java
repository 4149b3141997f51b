package io.nxbft.core.session;

import io.nxbft.api.Snapshot;
import io.nxbft.core.message.Request;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Rules;
import io.nxbft.internal.request.Reply;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.Function;

/** The replicated memory of which batches have run. Each protocol has its own rules for it. */
interface Sessions {
    /** The newest version of the snapshot's format. */
    int NEWEST_FORMAT = 2;

    /** Reads what a {@link #capture} of this format wrote. */
    static Sessions read(int format, InputStream in) throws IOException {
        return format == 1 ? SessionImage.read(in) : FairSessionImage.read(in);
    }

    /** These sessions under the rules of a new epoch. Every batch that they remember stays remembered. */
    Sessions under(Rules rules);

    /** Runs the request unless it has run, may have run, or cannot be remembered. */
    Reply once(Request request, Source source, long timeMillis, Charter charter, Function<Request, Reply> run);

    /** Forgets what no batch can ask for any more. */
    void expire(long timeMillis);

    int count();

    long bytes();

    /** The version of a snapshot that holds these sessions. */
    int format();

    Snapshot capture();
}
