package io.nxbft.core.membership;

import io.nxbft.core.message.Bulletin;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The last {@link Bulletin} of each connected peer. */
final class Bulletins {
    private final Map<String, Bulletin> heard = new TreeMap<>();

    @Nullable
    Bulletin of(String peer) {
        return heard.get(peer);
    }

    /** Returns whether it is news. An equal one is not kept, since the known one remembers its checked signatures. */
    boolean put(String peer, Bulletin bulletin) {
        boolean news = !bulletin.equals(heard.get(peer));
        if (news) {
            heard.put(peer, bulletin);
        }
        return news;
    }

    /** It may come back with other software. */
    void forget(String peer) {
        heard.remove(peer);
    }
}
