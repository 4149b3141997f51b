package io.nxbft.core;

import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * What a member can say of itself.
 *
 * @param epoch the newest certified one, or 0
 * @param waitingFor the members that progress waits for; empty while it is active
 * @param detail why it is not active, in words; empty while it is
 * @param members each member of the newest charter, as seen from here
 * @param pilot the member that marks the steps of the order, or null if the epoch has none
 * @param time null if the wall clock is all that there is
 */
public record Status(
        State state,
        long epoch,
        int round,
        List<String> waitingFor,
        String detail,
        List<Peer> members,
        @Nullable String pilot,
        @Nullable Time time) {
    public Status(State state, long epoch, int round, List<String> waitingFor, String detail, List<Peer> members) {
        this(state, epoch, round, waitingFor, detail, members, null, null);
    }

    /**
     * The member's clock.
     *
     * @param millis the time that it goes by, and that deadlines must be set from
     * @param skewMillis how far its wall clock is ahead of the members' median
     */
    public record Time(long millis, long skewMillis) {}

    /** A member takes requests only while it is active. */
    public enum State {
        SETUP,
        RECOVERING,
        ACTIVE,
        STALLED,
        FAILED;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /**
     * One member.
     *
     * @param live whether it is connected and was heard lately
     * @param hasKey whether it says that it can sign in its newest epoch
     * @param epoch the epoch whose DAG it says that it is building
     * @param round that of its newest vertex here, in the epoch that this member is building
     * @param release by its own word, or empty while it is not heard
     */
    public record Peer(String name, boolean live, boolean hasKey, long epoch, int round, String release) {}
}
