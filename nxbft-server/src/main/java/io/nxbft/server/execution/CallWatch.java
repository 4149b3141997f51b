package io.nxbft.server.execution;

import io.nxbft.api.Principal;
import io.nxbft.core.session.Supervisor;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.federation.FailOrder;
import java.lang.invoke.VarHandle;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Stands between one executor and its application. It shows other threads which call is running, keeps to the operators'
 * directions, and takes back what the application did to the thread. It costs a few stores for each command.
 */
final class CallWatch implements Supervisor {
    private static final long HOLD_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

    private final Directions directions;
    private final FailureLog failures;
    private final Set<FailOrder.Target> heeded = ConcurrentHashMap.newKeySet();

    // Odd during a call. Writing it publishes the three fields below.
    private final AtomicLong steps = new AtomicLong();
    private Call call = Call.CREATE;
    private long position;
    private @Nullable Principal principal;

    private final AtomicLong reached = new AtomicLong();
    private List<FailOrder> known = List.of();
    private long orderedFrom = Long.MAX_VALUE;
    private boolean failedByOrder;
    private volatile @Nullable HeldCommand held;
    private volatile boolean abandoned;

    /** The executor starts from before the given orders, or from a snapshot that has them behind it. */
    CallWatch(Directions directions, FailureLog failures, List<FailOrder> inTime) {
        inTime.forEach(order -> heeded.add(order.target()));
        this.directions = directions;
        this.failures = failures;
    }

    @Override
    @SuppressWarnings("ReferenceEquality")
    public boolean permits(EpochRecord epoch, long next, Principal caller) {
        boolean plain = next < orderedFrom && next != directions.holdAt() && known == directions.orders();
        boolean runs = plain || consult(epoch, next, caller);
        reached.setRelease(next);
        return runs;
    }

    @Override
    @SuppressWarnings("ReferenceEquality")
    public boolean permitsLookingAhead(long first, long last) {
        long holdAt = directions.holdAt();
        return last < orderedFrom && (holdAt < first || holdAt > last) && known == directions.orders();
    }

    @Override
    public void entering(Call next, long at, @Nullable Principal caller) {
        endIfAbandoned();
        if (next == Call.EXECUTE) {
            // A look ahead that hangs has started its command too, and only a rewind ends it.
            reached.setRelease(at);
        }
        call = next;
        position = at;
        principal = caller;
        steps.setRelease(steps.getPlain() + 1);
    }

    @Override
    public void left(@Nullable Throwable failure) {
        if (failure != null && !abandoned) {
            failures.threw(new Activity(call, position, principal), failure);
        }
        steps.setRelease(steps.getPlain() + 1);
        // The flag would close the next file that this thread touches.
        Thread.interrupted();
        endIfAbandoned();
    }

    /** Changes at the start and at the end of each call. */
    long steps() {
        return steps.getAcquire();
    }

    /** The call that is running, or that has thrown, if it is still the one of these steps. */
    @Nullable
    Activity activity(long seenSteps) {
        Activity activity = new Activity(call, position, principal);
        VarHandle.loadLoadFence();
        return seenSteps % 2 == 1 && steps() == seenSteps ? activity : null;
    }

    /** The position of the last command that was started, looked at or failed by order, or 0. */
    long reached() {
        return reached.getAcquire();
    }

    /** Whether the order was known when its first command's turn came. */
    boolean hasHeeded(FailOrder.Target target) {
        return heeded.contains(target);
    }

    /** Whether a command has failed by order since this was last asked. */
    boolean takeFailedByOrder() {
        boolean failed = failedByOrder;
        failedByOrder = false;
        return failed;
    }

    @Nullable
    HeldCommand held() {
        return held;
    }

    /** Ends the executor's thread as soon as that is outside the application. */
    void abandon() {
        abandoned = true;
    }

    boolean isAbandoned() {
        return abandoned;
    }

    private boolean consult(EpochRecord epoch, long next, Principal caller) {
        try {
            while (!isOrderedToFail(epoch, next, caller)) {
                if (directions.holdAt() != next) {
                    return true;
                }
                held = new HeldCommand(epoch, next, caller);
                endIfAbandoned();
                LockSupport.parkNanos(this, HOLD_NANOS);
            }
            failedByOrder = true;
            return false;
        } finally {
            held = null;
        }
    }

    private boolean isOrderedToFail(EpochRecord epoch, long next, Principal caller) {
        known = directions.orders();
        orderedFrom = Long.MAX_VALUE;
        boolean ordered = false;
        for (FailOrder order : known) {
            FailOrder.Target target = order.target();
            if (target.position() == next) {
                heeded.add(target);
            }
            if (target.position() > next || (target.through() > next && target.epoch() == epoch.number())) {
                orderedFrom = Math.min(orderedFrom, target.position());
            }
            ordered |= target.covers(epoch, next, caller);
        }
        return ordered;
    }

    private void endIfAbandoned() {
        if (abandoned) {
            throw new CancellationException("the executor was abandoned");
        }
    }
}
