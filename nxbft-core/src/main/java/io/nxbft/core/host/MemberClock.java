package io.nxbft.core.host;

import io.nxbft.core.message.ClockReading;
import java.util.Collection;
import java.util.List;
import java.util.stream.LongStream;

/**
 * The time that this member stamps on its vertices and gives to its clients. It is the wall clock, unless that has jumped
 * or is outvoted. Agreed time never falls, so a wrong time that got in would stay, and it is cheaper to doubt a right one.
 */
public final class MemberClock {
    /** Clocks that are closer than this agree. */
    static final long TOLERANCE_MILLIS = 2000;
    // If all clocks stay where they have jumped to, the machines slept, or were all corrected.
    private static final long PROBATION_MILLIS = 600_000;
    private static final long NEVER = Long.MAX_VALUE;

    /** A member's wall clock, and the time that it believes, each less this member's steady clock. */
    record Offsets(long wall, long believed, boolean compared) {}

    private long steadyMillis;
    private long wall;
    private long believed;
    private long correction;
    private long skewMillis;
    private long sharedSinceMillis = NEVER;
    private long agreedMillis;
    private long floorMillis;
    private long floorAtMillis;
    private boolean started;
    private boolean compared;

    /** The time now. While agreed time is ahead of the clocks, it goes on from there at half speed until they catch up. */
    public long millis() {
        return Math.max(bestGuessMillis(), floor());
    }

    /** How far this member's wall clock is ahead of the median of what the members believe. */
    public long skewMillis() {
        return skewMillis;
    }

    public void onAgreed(long timeMillis) {
        agreedMillis = Math.max(agreedMillis, timeMillis);
        if (timeMillis > floor()) {
            floorMillis = timeMillis;
            floorAtMillis = steadyMillis;
        }
    }

    void set(Moment now) {
        steadyMillis = now.steadyMillis();
        wall = now.wallMillis() - steadyMillis;
        if (!started || agree(wall, believed)) {
            believed = wall;
        }
        started = true;
    }

    ClockReading reading(long echoMillis) {
        return new ClockReading(steadyMillis + wall, steadyMillis + believed, compared, steadyMillis, echoMillis);
    }

    boolean isCompared() {
        return compared;
    }

    long bestGuessMillis() {
        return steadyMillis + believed + correction;
    }

    /** How far a wall clock is ahead of the best guess. */
    long errorMillis(long wallOffset) {
        return wallOffset - believed - correction;
    }

    long ownErrorMillis() {
        return errorMillis(wall);
    }

    /** Holds this member's clock against those of the live peers. */
    void compare(Collection<Offsets> peers, int quorum, int faults) {
        if (wall == believed || isBorneOut(peers, quorum)) {
            believed = wall;
            sharedSinceMillis = NEVER;
        }
        long[] theirs = peers.stream().mapToLong(Offsets::believed).sorted().toArray();
        correction = 0;
        if (theirs.length > faults) {
            // One of any f + 1 is correct, so faulty members alone move nothing.
            long atLeast = theirs[theirs.length - 1 - faults];
            long atMost = theirs[faults];
            correction = atLeast > believed + TOLERANCE_MILLIS
                    ? atLeast - believed
                    : atMost < believed - TOLERANCE_MILLIS ? atMost - believed : 0;
            // A process cannot see a jump from before its start, and would else help to outvote the last right clock.
            if (!compared) {
                compared = true;
                believed += correction;
                correction = 0;
            }
        }
        long[] all = LongStream.concat(LongStream.of(theirs), LongStream.of(believed))
                .sorted()
                .toArray();
        skewMillis = wall - all[all.length / 2];
    }

    private boolean isBorneOut(Collection<Offsets> peers, int quorum) {
        List<Offsets> backers = peers.stream()
                .filter(peer -> peer.compared && agree(peer.believed, wall))
                .toList();
        // Going back harms nothing, as long as it is not plainly wrong.
        boolean mayGoBack =
                wall < believed && (steadyMillis + wall >= agreedMillis - TOLERANCE_MILLIS || !backers.isEmpty());
        boolean shared = peers.size() + 1 >= quorum && peers.stream().allMatch(peer -> agree(peer.wall, wall));
        sharedSinceMillis = shared ? Math.min(sharedSinceMillis, steadyMillis) : NEVER;
        return backers.size() + 1 >= quorum
                || mayGoBack
                || (shared && steadyMillis - sharedSinceMillis >= PROBATION_MILLIS);
    }

    private long floor() {
        return floorMillis + (steadyMillis - floorAtMillis) / 2;
    }

    private static boolean agree(long one, long other) {
        return Math.abs(one - other) <= TOLERANCE_MILLIS;
    }
}
