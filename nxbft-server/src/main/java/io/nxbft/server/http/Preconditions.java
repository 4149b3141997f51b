package io.nxbft.server.http;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.nxbft.internal.kv.KvCommand;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** {@code If-Match} and {@code If-None-Match} (RFC 9110, section 13), on a key whose entity tag is its version. */
final class Preconditions {
    private static final Preconditions NONE = new Preconditions(null, null);
    private static final long NO_VERSION = Long.MAX_VALUE;
    private static final int MAX_DIGITS = 18;

    /** The versions that a header names. */
    private record Tags(boolean any, List<Long> versions) {
        boolean match(long version) {
            return version > 0 && (any || versions.contains(version));
        }
    }

    private final @Nullable Tags match;
    private final @Nullable Tags noneMatch;

    private Preconditions(@Nullable Tags match, @Nullable Tags noneMatch) {
        this.match = match;
        this.noneMatch = noneMatch;
    }

    /** A write is refused if a header is malformed. A read is answered, since it can do no harm. */
    static Preconditions of(Exchange exchange) {
        HttpHeaders headers = exchange.headers();
        if (!headers.contains(HttpHeaderNames.IF_MATCH) && !headers.contains(HttpHeaderNames.IF_NONE_MATCH)) {
            return NONE;
        }
        return new Preconditions(tags(exchange, "If-Match", false), tags(exchange, "If-None-Match", true));
    }

    /** For a write to what has no entity tag, where {@code If-Match} can never hold. */
    static void requireNoMatch(Exchange exchange) {
        if (exchange.headers().contains(HttpHeaderNames.IF_MATCH)) {
            throw new Problem(412, "condition-failed", "only a key has an ETag, so If-Match cannot hold on this route");
        }
    }

    /** Version 0 is that of an absent key, here and below. */
    boolean matches(long version) {
        return match == null || match.match(version);
    }

    boolean isUnchanged(long version) {
        return noneMatch != null && noneMatch.match(version);
    }

    boolean allow(long version) {
        return matches(version) && !isUnchanged(version);
    }

    /**
     * A condition of the store that holds only where these do. It takes one version, so for a list this is a guess, and its
     * failure tells which version the key has.
     */
    long firstGuess() {
        if (match == null) {
            return noneMatch == null ? KvCommand.ALWAYS : KvCommand.IF_ABSENT;
        }
        if (match.any && noneMatch == null) {
            return KvCommand.IF_PRESENT;
        }
        return match.versions.stream().filter(this::allow).max(Long::compare).orElse(NO_VERSION);
    }

    // A tag that this store never gave matches nothing, and a weak one only in a weak comparison.
    private static @Nullable Tags tags(Exchange exchange, String name, boolean weakly) {
        if (!exchange.headers().contains(name)) {
            return null;
        }
        String text = String.join(",", exchange.headers().getAll(name)).strip();
        List<Long> versions = new ArrayList<>();
        boolean any = text.equals("*");
        boolean separated = true;
        for (int at = 0; !any && at < text.length(); at++) {
            if (", \t".indexOf(text.charAt(at)) >= 0) {
                separated |= text.charAt(at) == ',';
                continue;
            }
            boolean weak = text.startsWith("W/", at);
            int open = weak ? at + 2 : at;
            at = separated && text.startsWith("\"", open) ? text.indexOf('"', open + 1) : -1;
            if (at < 0) {
                return malformed(exchange, name);
            }
            if ((weakly || !weak) && isVersion(text.substring(open + 1, at))) {
                versions.add(Long.parseLong(text, open + 1, at, 10));
            }
            separated = false;
        }
        return text.isEmpty() ? malformed(exchange, name) : new Tags(any, versions);
    }

    private static @Nullable Tags malformed(Exchange exchange, String name) {
        if (exchange.isRead()) {
            return null;
        }
        throw Problem.badRequest(name + " takes *, or ETags with their quotes, such as \"42\"");
    }

    private static boolean isVersion(String tag) {
        return !tag.isEmpty()
                && tag.length() <= MAX_DIGITS
                && tag.charAt(0) != '0'
                && tag.chars().allMatch(sign -> sign >= '0' && sign <= '9');
    }
}
