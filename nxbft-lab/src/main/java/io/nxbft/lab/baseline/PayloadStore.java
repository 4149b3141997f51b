package io.nxbft.lab.baseline;

import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Settings;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.Message;
import io.nxbft.core.message.Request;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.enclave.Stamp;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Signature;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The requests of blocks. They travel and lie on disk as NxBFT's vertices do, so bytes cost all three protocols the same.
 * The protocol's own notes name a payload by its digest, so its stamp is not signed.
 */
public final class PayloadStore {
    private static final Signature UNSIGNED = Decoder.whole(new byte[Signature.BYTES], Signature::decode);

    private static final long LOOSE_MILLIS = 2000;
    private static final int SERVED_AT_ONCE = 16;

    /** Asks for a payload. Its tag is the same in both protocols. */
    public record Fetch(Digest payload) implements Encodable {
        public static final int TAG = 0;

        @Override
        public void encode(Encoder out) {
            out.u8(TAG).put(payload);
        }
    }

    /** A payload in this member's log that is neither executed nor dropped. */
    public static final class Held {
        private final long number;
        private SignedVertex vertex;

        private Held(long number, SignedVertex vertex) {
            this.number = number;
            this.vertex = vertex;
        }

        /** Its place among all that this member has logged. */
        public long number() {
            return number;
        }

        public Digest digest() {
            return vertex.header().stamp().body();
        }

        public List<Request> requests() {
            return vertex.requests();
        }

        Header header() {
            return vertex.header();
        }
    }

    private record Loose(SignedVertex vertex, long sinceMillis) {}

    private record Deferred(long number, Runnable action) {}

    private record Place(long segment, int counter) {}

    private final MemberContext self;
    private final long maxLooseBytes;
    private final Map<Digest, Loose> loose = new LinkedHashMap<>();
    private final Set<Held> held = new LinkedHashSet<>();
    private final Map<Digest, Place> places = new HashMap<>();
    private final List<Deferred> deferred = new ArrayList<>();
    private final Set<Digest> asked = new HashSet<>();
    private long looseBytes;
    private int source;
    private long segment = 1;
    private int counter;
    private long logged;
    private long syncing;
    private long synced;

    PayloadStore(MemberContext self, Settings settings) {
        this.self = self;
        this.maxLooseBytes = settings.admissionBytes() * self.members();
        this.source = self.number();
    }

    /** Makes a payload, sends it to all, and logs it. */
    public Held propose(List<Request> requests) {
        SignedVertex vertex = SignedVertex.sign(
                1, new int[0], self.wallMillis(), null, requests, body -> new Stamp(0, 1, 1, body, UNSIGNED));
        self.out().broadcast(vertex);
        return hold(vertex);
    }

    /** Logs a payload that has arrived. If it has not, this asks for it and returns null. */
    public @Nullable Held take(Digest digest) {
        Loose found = loose.remove(digest);
        if (found == null) {
            source = self.connected().contains(source) ? source : self.peerAfter(source);
            if (asked.add(digest) && source != self.number()) {
                self.out().mark(Mark.BACKFILL_ASKED);
                self.send(source, new Fetch(digest));
            }
            return null;
        }
        looseBytes -= found.vertex.weight();
        asked.remove(digest);
        return hold(found.vertex);
    }

    /** The newest payload with this digest, which this member has made and so holds already. */
    public @Nullable Held takeOwn(Digest digest) {
        return held.stream()
                .filter(payload -> payload.digest().equals(digest))
                .reduce((earlier, later) -> later)
                .orElseGet(() -> take(digest));
    }

    public void drop(Held payload) {
        held.remove(payload);
    }

    /** The number of the newest payload. */
    public long logged() {
        return logged;
    }

    /** Starts to sync all payloads, and runs the action once those up to a number are on the disk. What decides waits for this. */
    public void whenDurable(long number, Runnable action) {
        if (syncing < logged) {
            long covered = logged;
            syncing = covered;
            self.out().afterSync(() -> {
                synced = covered;
                List<Deferred> due =
                        deferred.stream().filter(one -> one.number <= covered).toList();
                deferred.removeAll(due);
                due.forEach(one -> one.action.run());
            });
        }
        if (number <= synced) {
            action.run();
        } else {
            deferred.add(new Deferred(number, action));
        }
    }

    /** Sends the payload from the disk, with those after it, which a member that is behind needs next. */
    public void serve(int peer, Fetch wanted) {
        Place place = places.get(wanted.payload);
        if (place != null) {
            int[] have = {place.counter - 1};
            int[] want = {place.counter - 1 + SERVED_AT_ONCE};
            self.out()
                    .add(new Effect.ServeVertices(
                            self.name(peer), new Message.FetchVertices(place.segment, have, want)));
        }
    }

    void arrived(SignedVertex vertex) {
        if (!vertex.requests().isEmpty()
                && loose.putIfAbsent(vertex.header().stamp().body(), new Loose(vertex, self.nowMillis())) == null) {
            looseBytes += vertex.weight();
            evict();
        }
    }

    void beat() {
        source = asked.isEmpty() ? source : self.peerAfter(source);
        asked.clear();
        evict();
    }

    long heldBytes() {
        return held.stream()
                .mapToLong(payload -> payload.header().requestBytes())
                .sum();
    }

    /** To the host, a segment of the log is an epoch. */
    long segment() {
        return segment;
    }

    /** What is still open moves along, as NxBFT's unordered requests do at an epoch's end. */
    void nextSegment() {
        segment++;
        counter = 0;
        held.forEach(this::append);
    }

    void forgetBelow(long oldest) {
        places.values().removeIf(place -> place.segment < oldest);
    }

    private Held hold(SignedVertex vertex) {
        Held payload = new Held(++logged, vertex);
        held.add(payload);
        append(payload);
        return payload;
    }

    // Numbered by this member, so that no faulty one can give two payloads one place.
    private void append(Held payload) {
        Header sent = payload.header();
        Header header = new Header(
                new Stamp(0, ++counter, 1, payload.digest(), UNSIGNED),
                sent.edges(),
                sent.timestampMillis(),
                sent.requestBytes(),
                null);
        payload.vertex = new SignedVertex(segment, header, payload.requests(), payload.vertex.frame());
        places.put(payload.digest(), new Place(segment, counter));

        self.out().add(new Effect.Append(payload.vertex));
    }

    private void evict() {
        for (Iterator<Loose> oldest = loose.values().iterator(); oldest.hasNext(); ) {
            Loose next = oldest.next();
            if (looseBytes <= maxLooseBytes && self.nowMillis() - next.sinceMillis < LOOSE_MILLIS) {
                return;
            }
            looseBytes -= next.vertex.weight();
            oldest.remove();
        }
    }
}
