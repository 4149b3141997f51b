package io.nxbft.sim.client;

import io.nxbft.core.message.Request;
import io.nxbft.internal.request.Reply;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** One batch, from a client's first attempt to its verdict. */
public final class Call {
    /** What the client tells its user. */
    public enum Verdict {
        PENDING,
        EXECUTED,
        NOT_EXECUTED,
        UNKNOWN
    }

    final List<byte[]> commands;
    final Map<String, Reply> results = new TreeMap<>();
    final Set<String> awaited = new TreeSet<>();
    final long acknowledgedBefore;
    Request request;

    @Nullable
    Request signed;

    Verdict verdict = Verdict.PENDING;
    boolean doubtful;
    int attempts;

    @Nullable
    Reply lastReply;

    Call(Request request, List<byte[]> commands, long acknowledgedBefore) {
        this.request = request;
        this.commands = commands;
        this.acknowledgedBefore = acknowledgedBefore;
    }

    public Request request() {
        return request;
    }

    public Verdict verdict() {
        return verdict;
    }

    public boolean isDone() {
        return verdict != Verdict.PENDING;
    }

    /** The reply that decided the call, or else the last one. */
    public @Nullable Reply reply() {
        return lastReply;
    }

    @Override
    public String toString() {
        return Ledger.name(request);
    }
}
