package io.nxbft.lab.baseline;

import io.nxbft.api.Principal;
import io.nxbft.core.host.Commit;
import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Settings;
import io.nxbft.core.host.Submission;
import io.nxbft.core.message.Request;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.internal.request.Outcome;
import io.nxbft.internal.request.Reply;
import io.nxbft.internal.request.SessionId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The requests that this member knows of and has not executed. Any member's block may bring one, so they go by identity. */
public final class OpenRequests {
    private record Key(Principal principal, SessionId session, long sequence) {
        Key(Request request) {
            this(request.principal(), request.batch().session(), request.batch().sequence());
        }
    }

    private static final class Entry implements Submission {
        final Request request;
        final long sinceMillis;
        final List<Submission> callers = new ArrayList<>(1);

        Entry(Request request, long sinceMillis) {
            this.request = request;
            this.sinceMillis = sinceMillis;
        }

        @Override
        public Request request() {
            return request;
        }

        @Override
        public void answer(Reply reply) {
            callers.forEach(caller -> caller.answer(reply));
        }
    }

    private final MemberContext self;
    private final long limitBytes;
    private final Map<Key, Entry> open = new LinkedHashMap<>();
    // Those that are in no block and have not been passed on.
    private final Set<Entry> queued = new LinkedHashSet<>();
    private long heldBytes;
    private int queuedCommands;

    OpenRequests(MemberContext self, Settings settings) {
        this.self = self;
        // A leader holds what all members have admitted.
        this.limitBytes = settings.admissionBytes() * self.members();
    }

    public boolean isEmpty() {
        return open.isEmpty();
    }

    public int queuedCommands() {
        return queuedCommands;
    }

    /** When the oldest arrived. There must be one. */
    public long oldestMillis() {
        return open.values().iterator().next().sinceMillis;
    }

    /** Takes a request that another member has passed on. */
    public void adopt(Request request) {
        add(request);
    }

    /** As many of the oldest in the queue as fit one block. */
    public List<Request> take() {
        List<Request> taken = fitting(queued.stream());
        claim(taken);
        return taken;
    }

    /** The oldest of those that arrived before some time, from this member's own clients or else from other members. */
    public List<Request> olderThan(long millis, boolean own) {
        return fitting(open.values().stream()
                .takeWhile(entry -> entry.sinceMillis <= millis)
                .filter(entry -> entry.callers.isEmpty() != own));
    }

    /** These are in a block now. */
    public void claim(List<Request> proposed) {
        for (Request request : proposed) {
            Entry entry = open.get(new Key(request));
            queuedCommands -= queued.remove(entry) ? request.batch().pacingCount() : 0;
        }
    }

    public void offerAllAgain() {
        queued.clear();
        queuedCommands = 0;
        open.values().forEach(this::enqueue);
    }

    void submit(Submission submission) {
        Entry entry = add(submission.request());
        if (entry == null) {
            self.out()
                    .add(new Effect.Refuse(
                            new Commit.Waiter(submission, false),
                            Reply.without(submission.request().batch().sequence(), Outcome.BUSY)));
        } else {
            entry.callers.add(submission);
        }
    }

    /** Forgets requests that are about to be executed, and returns who waits for each. */
    List<Commit.Waiter> settle(List<Request> ordered) {
        claim(ordered);
        List<Commit.Waiter> waiters = new ArrayList<>(ordered.size());
        for (Request request : ordered) {
            Entry entry = open.remove(new Key(request));
            heldBytes -= entry == null ? 0 : entry.request.weight();
            // Another copy may be on its way, so a refusal proves nothing.
            waiters.add(new Commit.Waiter(entry == null ? new Entry(request, 0) : entry, true));
        }
        return waiters;
    }

    private @Nullable Entry add(Request request) {
        Entry entry = open.get(new Key(request));
        if (entry == null && heldBytes + request.weight() <= limitBytes) {
            entry = new Entry(request, self.nowMillis());
            open.put(new Key(request), entry);
            heldBytes += request.weight();
            enqueue(entry);
        }
        return entry;
    }

    private void enqueue(Entry entry) {
        queuedCommands += queued.add(entry) ? entry.request.batch().pacingCount() : 0;
    }

    private static List<Request> fitting(Stream<Entry> entries) {
        long[] bytes = {0};
        return entries.map(Entry::request)
                .takeWhile(request -> (bytes[0] += request.weight()) <= SignedVertex.MAX_REQUEST_BYTES)
                .toList();
    }
}
