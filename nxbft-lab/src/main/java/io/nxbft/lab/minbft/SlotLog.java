package io.nxbft.lab.minbft;

import io.nxbft.core.host.Mark;
import io.nxbft.lab.baseline.ExecutionFeed;
import io.nxbft.lab.baseline.MemberContext;
import io.nxbft.lab.baseline.PayloadStore;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What the members' steps add up to. Each verdict on a step follows from that step's own stream and those that it names, so
 * all members reach the same ones, and the same order.
 */
final class SlotLog {
    private static final int MAX_OPEN_CHANGES = 1024;

    /** A member's view change, and the last slot that it had supported by then. */
    private record Change(int counter, LogSlot supported) {}

    /** What one member's steps have said so far. */
    private static final class Track {
        final NavigableMap<Integer, Change> changes = new TreeMap<>();
        int view;
        int startedView;
        LogSlot supported;
        // As a primary, the last slot of its view.
        @Nullable
        LogSlot head;

        Track(LogSlot start) {
            supported = start;
        }

        void enter(int next) {
            head = next > view ? null : head;
            view = Math.max(view, next);
        }
    }

    private final MemberContext self;
    private final CertifiedSteps streams;
    private final PayloadStore payloads;
    private final ExecutionFeed feed;
    private final Checkpoints checkpoints;
    private final List<Track> tracks = new ArrayList<>();
    private final NavigableMap<LogSlot.Place, LogSlot> slots = new TreeMap<>();
    private LogSlot executed = new LogSlot(new LogSlot.Place(0, 0), null, null);

    SlotLog(MemberContext self, CertifiedSteps streams, PayloadStore payloads, ExecutionFeed feed) {
        this.self = self;
        this.streams = streams;
        this.payloads = payloads;
        this.feed = feed;
        this.checkpoints = new Checkpoints(self, streams, executed);
        IntStream.range(0, self.members()).forEach(member -> tracks.add(new Track(executed)));
        tracks.get(primary(0)).head = executed;
        slots.put(executed.place, executed);
    }

    int primary(int view) {
        return view % self.members();
    }

    /** The last slot of the highest view that has started. */
    LogSlot newest() {
        return slots.lastEntry().getValue();
    }

    LogSlot executed() {
        return executed;
    }

    boolean hasRoom() {
        return checkpoints.hasRoomAfter(newest());
    }

    /** For each member, the view below which it has certified that it supports nothing more. */
    int[] views() {
        return tracks.stream().mapToInt(track -> track.view).toArray();
    }

    /** For each member, the counter of its change to this view, or 0. */
    int[] changesTo(int view) {
        return tracks.stream()
                .map(track -> track.changes.get(view))
                .mapToInt(change -> change == null ? 0 : change.counter)
                .toArray();
    }

    /** Says this member's own prepare, whose payload is in its log already. */
    void propose(int view, PayloadStore.Held payload) {

        streams.say(new Step.Prepare(view, payload.digest()));
    }

    /** Returns false if the step must wait for something that it names. One that is not valid is passed over. */
    boolean take(MinBftMessage.Certified note) {
        Track track = tracks.get(note.member());
        if (note.step() instanceof Step.Prepare prepare) {
            return onPrepare(note, track, prepare);
        } else if (note.step() instanceof Step.Support support) {
            return onSupport(note, track, support);
        } else if (note.step() instanceof Step.NewView start) {
            return onNewView(note, track, start);
        } else if (note.step() instanceof Step.ViewChange change && change.view() > track.view) {
            if (track.changes.size() >= MAX_OPEN_CHANGES) {
                return false;
            }
            track.enter(change.view());
            track.changes.put(change.view(), new Change(note.counter(), track.supported));
        } else if (note.step() instanceof Step.Checkpoint checkpoint && checkpoints.add(note.member(), checkpoint)) {
            discardBelow(checkpoints.stable().place);
        }
        return true;
    }

    private boolean onPrepare(MinBftMessage.Certified note, Track track, Step.Prepare prepare) {
        LogSlot head = track.head;
        if (head == null || head.place.view() != prepare.view() || isDiscarded(prepare.view())) {
            return true;
        }
        if (!checkpoints.hasRoomAfter(head)) {
            return false;
        }
        // Waiting for the payload keeps a faulty primary from passing on, in a view change, one that nobody has.
        PayloadStore.Held payload =
                note.member() == self.number() ? payloads.takeOwn(prepare.payload()) : payloads.take(prepare.payload());
        if (payload == null) {
            return false;
        }

        open(track, new LogSlot(new LogSlot.Place(prepare.view(), note.counter()), head, payload));
        return true;
    }

    private boolean onSupport(MinBftMessage.Certified note, Track track, Step.Support support) {
        if (support.view() < track.view) {
            return true;
        }
        if (!isDiscarded(support.view()) && !streams.hasTaken(primary(support.view()), support.counter())) {
            return false;
        }
        track.enter(support.view());
        LogSlot slot = slots.get(new LogSlot.Place(support.view(), support.counter()));
        if (slot != null) {
            support(note.member(), track, slot);
        }
        return true;
    }

    // A decided slot has a quorum of supporters, one of which is among these view changes and cannot hide its support.
    private boolean onNewView(MinBftMessage.Certified note, Track track, Step.NewView start) {
        int view = start.view();
        if (note.member() != primary(view)
                || view < track.view
                || view <= track.startedView
                || start.changes().length != tracks.size()) {
            return true;
        }
        List<LogSlot> supported = new ArrayList<>();
        for (int member = 0; member < tracks.size() && !isDiscarded(view); member++) {
            if (!streams.hasTaken(member, start.changes()[member])) {
                return false;
            }
            Change change = tracks.get(member).changes.get(view);
            if (change != null && change.counter == start.changes()[member]) {
                supported.add(change.supported);
            }
        }
        track.enter(view);
        track.startedView = view;
        if (supported.size() >= self.quorum()) {
            LogSlot base = Collections.max(supported, Comparator.comparing(slot -> slot.place));
            open(track, new LogSlot(new LogSlot.Place(view, note.counter()), base, null));
        }
        return true;
    }

    private void open(Track track, LogSlot slot) {
        slots.put(slot.place, slot);
        track.head = slot;
    }

    private void support(int member, Track track, LogSlot last) {
        track.supported = track.supported.place.isBefore(last.place) ? last : track.supported;
        for (LogSlot slot = last;
                slot != null && slot.place.view() == last.place.view() && executed.place.isBefore(slot.place);
                slot = slot.parent) {
            slot.supporters |= 1L << member;
            if (Long.bitCount(slot.supporters) >= self.quorum()) {
                decide(slot);
            }
        }
    }

    private void decide(LogSlot last) {
        Deque<LogSlot> chain = new ArrayDeque<>();
        for (LogSlot slot = last; !executed.equals(slot); slot = slot.parent) {
            if (slot == null) {
                throw new IllegalStateException("a decided slot must extend all that was executed");
            }
            chain.addFirst(slot);
        }
        self.out().mark(Mark.DIRECT_COMMIT);
        for (LogSlot slot : chain) {
            if (slot.payload != null) {
                feed.execute(slot.payload);
            }
            slot.payload = null;
            slot.parent = null;
            executed = slot;
            checkpoints.executed(slot, feed.history());
        }
    }

    // Every later view builds on the stable slot or beyond, so
    // nothing that is said of an earlier view matters any more.
    private boolean isDiscarded(int view) {
        return view < checkpoints.stable().place.view();
    }

    private void discardBelow(LogSlot.Place stable) {
        for (LogSlot slot : slots.headMap(stable).values()) {
            if (slot.payload != null) {
                payloads.drop(slot.payload);
            }
            slot.payload = null;
        }
        slots.headMap(stable).clear();
        tracks.forEach(track -> track.changes.headMap(stable.view(), true).clear());
    }
}
