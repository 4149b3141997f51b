package io.nxbft.lab.minbft;

import io.nxbft.core.host.Mark;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.lab.baseline.MemberContext;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** A quorum of equal checkpoints makes one stable. The log below it is discarded, and may grow only so far above it. */
final class Checkpoints {
    private static final int EVERY_SLOTS = 32;
    private static final int WINDOW_SLOTS = 8 * EVERY_SLOTS;
    private static final int REMEMBERED = 16;

    private final MemberContext self;
    private final CertifiedSteps streams;
    private final NavigableMap<Long, LogSlot> own = new TreeMap<>();
    private final List<NavigableMap<Long, Digest>> histories = new ArrayList<>();
    private LogSlot stable;

    Checkpoints(MemberContext self, CertifiedSteps streams, LogSlot start) {
        this.self = self;
        this.streams = streams;
        this.stable = start;
        IntStream.range(0, self.members()).forEach(member -> histories.add(new TreeMap<>()));
    }

    LogSlot stable() {
        return stable;
    }

    boolean hasRoomAfter(LogSlot slot) {
        return slot.sequence - stable.sequence < WINDOW_SLOTS;
    }

    void executed(LogSlot slot, Digest history) {
        if (slot.sequence % EVERY_SLOTS == 0) {
            own.put(slot.sequence, slot);
            streams.say(new Step.Checkpoint(slot.sequence, history));
        }
    }

    /** Returns whether that has made a newer one stable. */
    boolean add(int member, Step.Checkpoint checkpoint) {
        NavigableMap<Long, Digest> said = histories.get(member);
        said.put(checkpoint.sequence(), checkpoint.history());
        if (said.size() > REMEMBERED) {
            said.pollFirstEntry();
        }
        LogSlot slot = own.get(checkpoint.sequence());
        Digest mine = histories.get(self.number()).get(checkpoint.sequence());
        if (slot == null
                || mine == null
                || histories.stream()
                                .filter(other -> mine.equals(other.get(slot.sequence)))
                                .count()
                        < self.quorum()) {
            return false;
        }
        stable = slot;
        own.headMap(slot.sequence, true).clear();
        self.out().mark(Mark.SNAPSHOT_CERTIFIED);
        return true;
    }
}
