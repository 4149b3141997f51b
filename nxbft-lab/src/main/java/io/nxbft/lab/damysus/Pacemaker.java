package io.nxbft.lab.damysus;

import io.nxbft.lab.baseline.MemberContext;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Who leads, when a view is given up, and whether there is any reason to go on. */
final class Pacemaker {
    // A decision takes three views in a row. With one each, three members of whom one is down would never have them.
    private static final int VIEWS_PER_LEADER = 2;
    private static final long MAX_TIMEOUT_MILLIS = 60_000;

    private final MemberContext self;
    private final long leastTimeoutMillis;
    private final Checker checker;
    // The highest of each member, checked.
    private final Map<Integer, DamysusMessage.NewView> reports = new TreeMap<>();
    private final int[] views;
    private final int[] busyUntilViews;
    private long timeoutMillis;
    private long stepMillis;
    private long runningSinceMillis = -1;
    private long enteredAtMillis;

    Pacemaker(MemberContext self, Checker checker, long leastTimeoutMillis) {
        this.checker = checker;
        this.self = self;
        this.leastTimeoutMillis = leastTimeoutMillis;
        this.timeoutMillis = leastTimeoutMillis;
        this.views = new int[self.members()];
        this.busyUntilViews = new int[self.members()];
        views[self.number()] = checker.view();
    }

    int leader(int view) {
        return view / VIEWS_PER_LEADER % self.members();
    }

    long enteredAtMillis() {
        return enteredAtMillis;
    }

    int busyUntilView() {
        return busyUntilViews[self.number()];
    }

    void onBeat(int peer, DamysusMessage.Beat beat) {
        busyUntilViews[peer] = beat.busyUntilView();
        for (DamysusMessage.NewView report : beat.entered()) {
            if (report.member() < views.length && report.view() > views[report.member()] && checker.isValid(report)) {
                views[report.member()] = report.view();
                reports.put(report.member(), report);
            }
        }
    }

    /** The reports of those that have come this far. Passing them on means that whoever starts a timer draws the others along. */
    List<DamysusMessage.NewView> reports() {
        reports.compute(self.number(), (unused, own) -> own != null && own.view() == view() ? own : checker.report());
        return reports.values().stream()
                .filter(report -> report.view() >= view())
                .toList();
    }

    boolean hasQuorum() {
        return IntStream.of(views).filter(other -> other >= view()).count() >= self.quorum();
    }

    /** A view that a correct member has reached. */
    int vouchedView() {
        return self.vouched(views);
    }

    /** Whether some member wants the chain to go on. An idle federation signs nothing, as in NxBFT. */
    boolean isBusy() {
        return IntStream.of(busyUntilViews).anyMatch(until -> until >= view());
    }

    /** Long enough for every member to lead, and for its blocks to be decided. */
    void stayBusyAfter(int view) {
        busyUntilViews[self.number()] = Math.max(busyUntilView(), view + VIEWS_PER_LEADER * (self.members() + 2));
    }

    void entered(int view) {
        views[self.number()] = view;
        enteredAtMillis = self.nowMillis();
        runningSinceMillis = -1;
    }

    void succeeded() {
        timeoutMillis = Math.max(leastTimeoutMillis, timeoutMillis - stepMillis);
    }

    /** Returns the next leader's first view. */
    int timedOut() {
        timeoutMillis = Math.min(MAX_TIMEOUT_MILLIS, 2 * timeoutMillis);
        // With a fixed step, a timeout that has once grown long would
        // outgrow the few good views between dead leaders for ever.
        stepMillis = timeoutMillis / (2 * VIEWS_PER_LEADER);
        return (view() / VIEWS_PER_LEADER + 1) * VIEWS_PER_LEADER;
    }

    /** The timer runs only once a quorum has come this far, or members that have drifted apart would never meet again. */
    long timeoutAtMillis() {
        if (!isBusy() || !hasQuorum()) {
            runningSinceMillis = -1;
            return Long.MAX_VALUE;
        }
        runningSinceMillis = runningSinceMillis < 0 ? self.nowMillis() : runningSinceMillis;
        return runningSinceMillis + timeoutMillis;
    }

    private int view() {
        return views[self.number()];
    }
}
