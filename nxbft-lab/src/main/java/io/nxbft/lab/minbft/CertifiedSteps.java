package io.nxbft.lab.minbft;

import io.nxbft.core.host.Mark;
import io.nxbft.lab.baseline.MemberContext;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Every member's certified steps. They are handed on without gaps, and fetched from peers where they do not arrive. */
final class CertifiedSteps {
    private static final int MAX_AHEAD = 1024;
    private static final int KEPT = 4096;
    private static final int SERVED_AT_ONCE = 256;

    private final MemberContext self;
    private final Usig usig;
    private final List<Map<Integer, MinBftMessage.Certified>> steps = new ArrayList<>();
    private final int[] taken;
    private final int[][] claimed;
    private int[][] overdue;
    private int asked;

    CertifiedSteps(MemberContext self, Usig usig) {
        this.self = self;
        this.usig = usig;
        this.taken = new int[self.members()];
        this.claimed = new int[self.members()][self.members()];
        this.overdue = claimed.clone();
        IntStream.range(0, self.members()).forEach(member -> steps.add(new HashMap<>()));
    }

    int[] clock() {
        return taken.clone();
    }

    boolean hasTaken(int member, int counter) {
        return counter <= taken[member];
    }

    void say(Step step) {
        MinBftMessage.Certified own = usig.certify(step);
        steps.get(self.number()).put(own.counter(), own);
        self.broadcast(own);
    }

    void add(MinBftMessage.Certified note) {
        int member = note.member();
        if (member >= taken.length
                || note.counter() <= taken[member]
                || note.counter() - MAX_AHEAD > taken[member]
                || steps.get(member).containsKey(note.counter())) {
            return;
        }
        if (usig.isValid(note)) {
            steps.get(member).put(note.counter(), note);
        } else {
            self.out().mark(Mark.VERTEX_FORGED);
        }
    }

    /** Offers each member's next step until the taker wants none. One that it declines holds up that member alone. */
    void drain(Predicate<MinBftMessage.Certified> taker) {
        for (boolean moved = true; moved; ) {
            moved = false;
            for (int member = 0; member < taken.length; member++) {
                MinBftMessage.Certified next = steps.get(member).get(taken[member] + 1);
                if (next != null && taker.test(next)) {
                    steps.get(member).remove(++taken[member] - KEPT);
                    moved = true;
                }
            }
        }
    }

    void onClock(int peer, int[] clock) {
        if (clock.length == taken.length) {
            claimed[peer] = clock;
        }
    }

    void serve(int peer, int[] clock) {
        for (int member = 0; member < Math.min(clock.length, taken.length); member++) {
            Map<Integer, MinBftMessage.Certified> held = steps.get(member);
            IntStream.iterate(clock[member] + 1, counter -> counter + 1)
                    .limit(SERVED_AT_ONCE)
                    .mapToObj(held::get)
                    .takeWhile(Objects::nonNull)
                    .forEach(step -> self.send(peer, step));
        }
    }

    /** Asks the next peer that held more a whole beat ago. Anything newer is probably on its way. */
    void fetchMissing() {
        int[] held = clock();
        for (int member = 0; member < held.length; member++) {
            while (steps.get(member).containsKey(held[member] + 1)) {
                held[member]++;
            }
        }
        for (int tries = 1; tries < held.length; tries++) {
            asked = self.peerAfter(asked);
            if (IntStream.range(0, held.length).anyMatch(member -> overdue[asked][member] > held[member])) {
                self.send(asked, new MinBftMessage.Fetch(held));
                break;
            }
        }
        overdue = claimed.clone();
    }
}
