package io.nxbft.core.identity;

import io.nxbft.api.ConfigurationException;
import io.nxbft.core.epoch.Chain;
import io.nxbft.core.epoch.Epoch;
import io.nxbft.core.epoch.History;
import io.nxbft.core.host.Finding;
import io.nxbft.core.host.Self;
import io.nxbft.core.host.Stored;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.SeatTaken;
import io.nxbft.enclave.Stamp;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.crypto.VerifyingKey;
import io.nxbft.internal.federation.Certificate;
import io.nxbft.internal.federation.EpochEnd;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.federation.Member;
import io.nxbft.internal.federation.Origin;
import org.jspecify.annotations.Nullable;

/** Checks that the data folder is this member's own and its latest, and that no other process acts as this member. */
public final class OwnData {
    /** The blob that names the member whose folder this is. A restored backup has none. */
    public static final String OWNER_BLOB = "owner";

    private static final String TWIN = "second-process";
    private static final long TWIN_NOTICE_MILLIS = 60_000;

    // A power cut can take the vertices since the last sync, which comes once a wave.
    private static final int UNSYNCED_VERTICES = 2 * Stamp.ROUNDS_PER_WAVE;

    private final Self self;
    private final Chain chain;
    private final History history;

    private @Nullable EpochRecord lastStored;
    private int storedVertices;
    private VerifyingKey listed = VerifyingKey.NONE;
    private long twinUntilMillis;

    /** @throws ConfigurationException if the folder is another member's */
    public OwnData(Self self, Chain chain, History history, Stored stored) {
        this.self = self;
        this.chain = chain;
        this.history = history;
        byte[] blob = stored.blobs().get(OWNER_BLOB);
        String owner = blob == null ? null : Decoder.whole(blob, Member::decodeName);
        if (owner == null) {
            self.out().store(OWNER_BLOB, out -> out.text(self.name()));
        } else if (!owner.equals(self.name())) {
            throw new ConfigurationException("the data folder is " + owner + "'s, and this replica is " + self.name()
                    + "; put its own folder back, or start it with none, and it recovers from its peers");
        }
        Certificate newest = chain.newest();
        lastStored = newest != null && stored.logs().contains(newest.number()) ? newest.record() : null;
    }

    public void onLoaded(long epoch, Header vertex) {
        if (lastStored != null
                && epoch == lastStored.number()
                && vertex.member() == lastStored.charter().indexOf(self.name())) {
            storedVertices = Math.max(storedVertices, vertex.counter());
        }
    }

    /** Only this member's replica key can ask to replace its enclave key, and this process has not. */
    public void onNewest(EpochRecord newest) {
        VerifyingKey now = newest.enclaveKey(self.name());
        if (listed.equals(self.attestation().key())
                && !now.equals(listed)
                && newest.charter().has(self.name())
                && newest.origin().kind() == Origin.Kind.COMMIT) {
            warnOfTwin("another process that holds the replica key of " + self.name()
                    + " has taken this one's place in " + newest);
        }
        listed = now;
    }

    public void onSeatTaken(String peer, SeatTaken said) {
        // One peer's word, so a member that is signing does not repeat it, and others no more than once a second.
        if (!listed.equals(self.attestation().key())
                && (twinUntilMillis == 0 || self.nowMillis() + TWIN_NOTICE_MILLIS - twinUntilMillis >= 1000)) {
            warnOfTwin(peer + " refuses this process, since " + self.name() + " is running already, at "
                    + said.otherAddress().replaceAll("[^\\w.:/\\[\\]%-]", ""));
        }
    }

    public void advance() {
        if (twinUntilMillis > 0 && self.nowMillis() >= twinUntilMillis) {
            twinUntilMillis = 0;
            self.out().clear(TWIN);
        }
        Epoch current = history.caughtUp();
        EpochRecord stored = lastStored;
        if (stored == null || current == null || !self.hasKeyIn(current.record())) {
            return;
        }
        lastStored = null;
        if (wentOnAfter(stored)) {

            self.out()
                    .warn("this member's data folder was an older copy, which ended in " + stored
                            + ". It has caught up, and counted as one of the faulty members until now");
        }
    }

    private void warnOfTwin(String detail) {
        twinUntilMillis = self.nowMillis() + TWIN_NOTICE_MILLIS;
        self.out()
                .raise(
                        Finding.warning(
                                TWIN,
                                Finding.Cause.IDENTITY,
                                detail,
                                "Run one process for each member: stop the copy. If there is none, the keys are stolen, so have the member replaced."));
    }

    // It signed more in that epoch than the folder holds, or it signed in a later one, whose record it stores first.
    private boolean wentOnAfter(EpochRecord stored) {
        Certificate step = chain.newest();
        while (step != null && step.number() > stored.number()) {
            EpochEnd end = step.record().parent();
            Certificate parent = chain.get(end.epoch());
            int member = parent == null ? -1 : parent.record().charter().indexOf(self.name());
            int held = end.epoch() == stored.number() ? storedVertices : 0;
            if (parent != null
                    && member >= 0
                    && end.epoch() >= stored.number()
                    && !self.hasKeyIn(parent.record())
                    && end.reach()[member] > held + UNSYNCED_VERTICES) {
                return true;
            }
            step = parent;
        }
        return false;
    }
}
