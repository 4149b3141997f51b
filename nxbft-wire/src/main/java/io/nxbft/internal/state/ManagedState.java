package io.nxbft.internal.state;

import io.nxbft.api.Context;
import io.nxbft.api.Snapshot;
import java.util.function.Supplier;

/** A state machine whose state the replica manages. The executor tells it what a plain one never hears. */
public interface ManagedState {
    /** How the failure of a command that would outgrow the quota begins. */
    String QUOTA_REACHED = "the state has reached its quota of ";

    /** Whether a managed version has begun. Until then the machine is a plain one, and must be treated as released. */
    boolean isManaged();

    /** Whether the next {@link #beginCommit} may have to migrate to this version. */
    boolean mayMigrateTo(String version);

    /** Comes before each commit's commands: moves to the context's version, and runs the timers that are due. */
    void beginCommit(Context context, long quotaBytes);

    /** What counts against the quota. It is the same on all replicas. */
    long sizeBytes();

    /** The agreed time at which a commit is needed, with or without a command; or {@link Long#MAX_VALUE}. */
    long nextTimerMillis();

    /** Whether so much is unsaved that the executor should {@link #save} after this commit. */
    boolean needsSave();

    /**
     * Begins to store the rows as they are now, in one step with the executor's own state. A restart continues from there.
     * Replicas may do this at different positions.
     */
    void save(Supplier<Snapshot> executorState);
}
