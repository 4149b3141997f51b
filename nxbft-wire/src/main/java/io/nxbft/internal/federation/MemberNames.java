package io.nxbft.internal.federation;

import io.nxbft.internal.request.SessionId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Which names cannot stand in one charter, from protocol 2 on. */
final class MemberNames {
    private MemberNames() {}

    /** Why the name would be mistaken for another of these, or null. */
    static @Nullable String clash(List<String> others, String name) {
        for (String other : others) {
            if (other.equalsIgnoreCase(name)) {
                return "the names " + other + " and " + name + " differ only in case";
            }
            // Each could otherwise disturb the sessions that the other keeps for HTTP.
            if (SessionId.tagOf(other) == SessionId.tagOf(name)) {
                return "the names " + other + " and " + name + " have the same session tag, so one of them must change";
            }
        }
        return null;
    }
}
