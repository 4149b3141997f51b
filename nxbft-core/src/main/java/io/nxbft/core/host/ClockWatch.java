package io.nxbft.core.host;

import io.nxbft.core.message.ClockReading;
import io.nxbft.internal.federation.Charter;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Swaps clock readings with the peers on each beat, and names the clocks that are wrong. */
public final class ClockWatch {
    private static final String WRONG = "clock-wrong";
    private static final String AHEAD = "agreed-time-ahead";

    private final Self self;
    private final Peers peers;

    public ClockWatch(Self self, Peers peers) {
        this.self = self;
        this.peers = peers;
    }

    /** A new link's first reading is answered at once, so that a member has compared its clock before it signs. */
    public void onReading(String peer, ClockReading reading, Charter charter) {
        peers.onClock(peer, reading);
        if (reading.echoMillis() < 0) {
            send(peer);
        }
        if (!self.clock().isCompared()) {
            compare(charter);
        }
    }

    public void repeat(Charter charter) {
        compare(charter);
        peers.live(any -> true).forEach(this::send);
    }

    private void send(String peer) {
        self.out().send(peer, self.clock().reading(peers.clock(peer).echoMillis(self.nowMillis())));
    }

    private void compare(Charter charter) {
        MemberClock clock = self.clock();
        Map<String, MemberClock.Offsets> heard = new TreeMap<>();
        for (String peer : peers.live(any -> true)) {
            MemberClock.Offsets offsets = peers.clock(peer).offsets();
            if (offsets != null && charter.has(peer)) {
                heard.put(peer, offsets);
            }
        }
        clock.compare(heard.values(), charter.quorum(), charter.faults());

        Map<String, Long> errors = new TreeMap<>(Map.of(self.name(), clock.ownErrorMillis()));
        heard.forEach((peer, offsets) -> errors.put(peer, clock.errorMillis(offsets.wall())));
        errors.values().removeIf(error -> Math.abs(error) <= MemberClock.TOLERANCE_MILLIS);
        reportWrong(errors);
        reportAhead(clock.millis() - clock.bestGuessMillis());
    }

    private void reportWrong(Map<String, Long> errors) {
        if (errors.isEmpty()) {
            self.out().clear(WRONG);
            return;
        }
        String detail = errors.entrySet().stream()
                .map(wrong -> "the clock of " + wrong.getKey() + " is " + about(Math.abs(wrong.getValue()))
                        + (wrong.getValue() > 0 ? " ahead" : " behind"))
                .collect(Collectors.joining(
                        ", ", "", "; the members go by the time that they kept before, or that most of them show"));
        self.out()
                .raise(
                        Finding.warning(
                                WRONG,
                                Finding.Cause.CLOCK,
                                detail,
                                "Compare each member's clock with a time server, and correct the wrong ones. If all have jumped alike, the members follow them after ten minutes."));
    }

    private void reportAhead(long millis) {
        if (millis <= MemberClock.TOLERANCE_MILLIS) {
            self.out().clear(AHEAD);
            return;
        }
        self.out()
                .raise(
                        Finding.warning(
                                AHEAD,
                                Finding.Cause.CLOCK,
                                "agreed time is " + about(millis) + " ahead of the clocks",
                                "If the clocks are behind, correct them. If they were ahead earlier, do nothing: requests are served, and agreed time, which never falls, runs at half speed until the clocks have caught up."));
    }

    // Coarse, so that the finding does not change with every beat.
    private static String about(long millis) {
        long seconds = (millis + 500) / 1000;
        if (seconds < 120) {
            return seconds + " seconds";
        }
        long minutes = (seconds + 30) / 60;
        if (minutes < 120) {
            return minutes + " minutes";
        }
        long hours = (minutes + 30) / 60;
        return hours < 48 ? hours + " hours" : (hours + 12) / 24 + " days";
    }
}
