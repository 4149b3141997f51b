package io.nxbft.sim.client;

import io.nxbft.api.Principal;
import io.nxbft.core.message.Request;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.Reply;
import io.nxbft.internal.request.SessionId;
import io.nxbft.sim.world.Violation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The one history of commands. The first member to reach a position writes it, and all else is held against that. */
public final class Ledger {
    private record Key(Principal principal, SessionId session, long sequence) {
        static Key of(Request request) {
            return new Key(
                    request.principal(),
                    request.batch().session(),
                    request.batch().sequence());
        }
    }

    private record Entry(String member, Request request, Reply reply) {}

    private final Map<Long, Entry> byPosition = new HashMap<>();
    private final Map<Key, Entry> byKey = new HashMap<>();
    private final Set<Key> denied = new HashSet<>();
    private final Set<Digest> invented = new HashSet<>();
    private final List<Request> executed = new ArrayList<>();
    private long position;
    private long acknowledgedPosition;

    /** How many commands have run. */
    public long position() {
        return position;
    }

    public List<Request> executed() {
        return executed;
    }

    public boolean hasRun(Request request) {
        return byKey.containsKey(Key.of(request));
    }

    /** A hostile host has made this request up. It may run, even twice, but must never pass for a client's own. */
    public void noteInvented(Request request) {
        invented.add(Digest.of(request.toBytes()));
    }

    long acknowledgedPosition() {
        return acknowledgedPosition;
    }

    /** A member's application has run a batch, for the first time or in a replay. */
    public void ran(String member, Request request, Reply reply, long timeMillis) {
        Key key = Key.of(request);
        Entry first = byPosition.get(reply.position());
        if (first != null) {
            Violation.unless(
                    Key.of(first.request).equals(key) && hasSameCommands(first.request, request),
                    () -> "agreement: at position " + reply.position() + ", " + first.member + " ran "
                            + name(first.request) + " and " + member + " ran " + name(request));
            Violation.unless(
                    isSame(first.reply, reply),
                    () -> "agreement: at position " + reply.position() + ", " + first.member + " and " + member
                            + " got different results, so the application is not deterministic");
            return;
        }
        Violation.unless(
                reply.position() == position + 1,
                () -> "agreement: " + member + " ran position " + reply.position() + " after " + position);
        Violation.unless(
                timeMillis <= request.batch().deadlineMillis(), () -> name(request) + " ran after its deadline");
        Entry entry = new Entry(member, request, reply);
        byPosition.put(reply.position(), entry);
        position += Reply.countEntries(reply.results());
        if (invented.isEmpty() || !invented.contains(Digest.of(request.toBytes()))) {
            Violation.unless(byKey.put(key, entry) == null, () -> "exactly once: " + name(request) + " ran twice");
            Violation.unless(!denied.contains(key), () -> "false refusal: " + name(request) + " ran after all");
            executed.add(request);
        }
    }

    void told(Call call) {
        Entry entry = byKey.get(Key.of(call.request));
        if (call.verdict == Call.Verdict.NOT_EXECUTED) {
            Violation.unless(entry == null, () -> "false refusal: " + call + " has run");
            denied.add(Key.of(call.request));
        } else if (call.verdict == Call.Verdict.EXECUTED) {
            Reply reply = Objects.requireNonNull(call.lastReply);
            Violation.unless(
                    entry != null && isSame(entry.reply, reply) && hasSameCommands(entry.request, call.request),
                    () -> call + " got a result that it never had");
            Violation.unless(
                    reply.position() > call.acknowledgedBefore,
                    () -> "real-time order: " + call + " ran before a request that was answered before it began");
            acknowledgedPosition = Math.max(acknowledgedPosition, reply.position());
        }
    }

    static boolean isSame(Reply one, Reply other) {
        return one.position() == other.position() && Arrays.equals(one.results(), other.results());
    }

    private static boolean hasSameCommands(Request one, Request other) {
        Decoder first = one.commands();
        Decoder second = other.commands();
        return Arrays.equals(first.raw(first.remaining()), second.raw(second.remaining()));
    }

    static String name(Request request) {
        Batch batch = request.batch();
        return request.principal().name() + "#"
                + (batch.has(Batch.KEYED) ? batch.session().high() : batch.sequence());
    }
}
