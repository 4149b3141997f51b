package io.nxbft.core.snapshot;

import io.nxbft.core.host.Self;
import io.nxbft.core.message.Motion;
import io.nxbft.core.order.EpochNotes;
import io.nxbft.internal.federation.EpochRecord;
import org.jspecify.annotations.Nullable;

/** This member's wish for a snapshot, from its operator's request until an epoch opens with one. */
public final class SnapshotRequests {
    private final Self self;
    private long openSinceEpoch = Long.MAX_VALUE;

    public SnapshotRequests(Self self) {
        this.self = self;
    }

    /** Asks for a snapshot of all that has run up to now, when this is the newest epoch. */
    public void open(long newestEpoch) {
        openSinceEpoch = newestEpoch;
    }

    public @Nullable Motion motion(EpochRecord epoch) {
        if (openSinceEpoch == Long.MAX_VALUE) {
            return null;
        }
        Motion motion = new Motion.Snapshot();
        EpochNotes notes = EpochNotes.of(epoch);
        if (!motion.isSigned(epoch) || (epoch.number() > openSinceEpoch && notes.snapshotRequested())) {
            openSinceEpoch = Long.MAX_VALUE;
            return null;
        }
        return notes.pausedUntilMillis(motion, self.name()) <= self.wallMillis() ? motion : null;
    }
}
