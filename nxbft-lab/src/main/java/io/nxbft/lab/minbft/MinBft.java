package io.nxbft.lab.minbft;

import io.nxbft.core.host.Identity;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Settings;
import io.nxbft.core.host.Stored;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.lab.baseline.Baseline;
import io.nxbft.lab.baseline.PayloadStore;
import java.util.stream.IntStream;

/** One member's conduct: it prepares as the primary, supports what it has logged, and asks for another view when requests wait. */
public final class MinBft extends Baseline {
    // As many in a round trip as an NxBFT member may sign in its two rounds.
    private static final int PIPELINE_SLOTS = 64;
    private static final long MAX_TIMEOUT_MILLIS = 30_000;

    final CertifiedSteps streams;
    private final SlotLog log;
    private final long firstTimeoutMillis;
    private final int[] wantedViews;
    private long timeoutMillis;
    private int view;
    private int startedView;
    private int announcedView;
    private long viewSinceMillis;
    private long preparedAtMillis;
    private long remindedAtMillis;
    private LogSlot.Place supported = new LogSlot.Place(0, 0);
    private boolean syncing;
    private boolean quorumHasChanged;

    public MinBft(Identity identity, Settings settings, Stored stored, long timeoutMillis) {
        super(identity, settings, stored);
        this.streams = new CertifiedSteps(self, new Usig(self));
        this.log = new SlotLog(self, streams, payloads, feed);
        this.firstTimeoutMillis = timeoutMillis;
        this.timeoutMillis = timeoutMillis;
        this.wantedViews = new int[self.members()];
    }

    @Override
    protected int view() {
        return view;
    }

    @Override
    protected void receive(int peer, Encodable content) {
        Encodable note = read(content, MinBftMessage.class, MinBftMessage::decode);
        if (note instanceof MinBftMessage.Certified step) {
            streams.add(step);
        } else if (note instanceof MinBftMessage.Forward forward) {
            forward.requests().forEach(requests::adopt);
        } else if (note instanceof MinBftMessage.Beat beat) {
            streams.onClock(peer, beat.clock());
            wantedViews[peer] = beat.wantedView();
        } else if (note instanceof MinBftMessage.Fetch fetch) {
            streams.serve(peer, fetch.clock());
        } else if (note instanceof PayloadStore.Fetch fetch) {
            payloads.serve(peer, fetch);
        }
    }

    @Override
    protected void beat() {
        announce();
        streams.fetchMissing();
    }

    @Override
    protected void advance() {
        streams.drain(log::take);
        watchTimer();
        changeView();
        if (startedView == view && log.primary(view) == self.number()) {
            prepare();
        } else if (startedView == view) {
            while (requests.queuedCommands() > 0) {
                self.send(log.primary(view), new MinBftMessage.Forward(requests.take()));
            }
        }
        streams.drain(log::take);
        if (startedView == view) {
            support();
        }
        streams.drain(log::take);
    }

    // Prepares do not wait for each other's decision. What arrives during a sync makes the next batch.
    private void prepare() {
        if (syncing
                || requests.queuedCommands() == 0
                || !log.hasRoom()
                || log.newest().sequence - log.executed().sequence >= PIPELINE_SLOTS
                || !hasBatch(preparedAtMillis)) {
            return;
        }
        preparedAtMillis = self.nowMillis();
        log.propose(view, payloads.propose(requests.take()));
    }

    private void support() {
        LogSlot.Place newest = log.newest().place;
        if (!syncing && supported.isBefore(newest)) {
            supported = newest;
            syncing = true;
            payloads.whenDurable(payloads.logged(), () -> {
                syncing = false;
                streams.say(new Step.Support(newest.view(), newest.counter()));
            });
        }
    }

    private void watchTimer() {
        timeoutMillis = log.executed().place.view() == view ? firstTimeoutMillis : timeoutMillis;
        if (startedView == view && requests.isEmpty()) {
            return;
        }
        long sinceMillis = startedView == view ? Math.max(viewSinceMillis, requests.oldestMillis()) : viewSinceMillis;
        if (isDue(Math.max(sinceMillis, remindedAtMillis) + timeoutMillis / 2)) {
            remind();
        }
        // A member that a faulty one has lured ahead must wait there.
        // Certified changes reach all, so the rest will follow.
        if (startedView < view && !quorumHasChanged) {
            quorumHasChanged =
                    IntStream.of(log.views()).filter(other -> other >= view).count() >= self.quorum();
            viewSinceMillis = quorumHasChanged ? self.nowMillis() : viewSinceMillis;
            return;
        }
        if (isDue(sinceMillis + timeoutMillis) && wantedViews[self.number()] <= view) {
            wantedViews[self.number()] = view + 1;
            announce();
        }
    }

    // An NxB client tells one member only, and a view change needs more than one to be waiting.
    private void remind() {
        remindedAtMillis = self.nowMillis();
        long before = self.nowMillis() - timeoutMillis / 2;
        self.broadcast(new MinBftMessage.Forward(requests.olderThan(before, true)));
        if (log.primary(view) != self.number()) {
            self.send(log.primary(view), new MinBftMessage.Forward(requests.olderThan(before, false)));
        }
    }

    private void changeView() {
        int wanted = Math.max(self.vouched(wantedViews), self.vouched(log.views()));
        if (wanted > Math.max(view, log.newest().place.view())) {
            enter(wanted);
            timeoutMillis = Math.min(MAX_TIMEOUT_MILLIS, 2 * timeoutMillis);
            streams.say(new Step.ViewChange(view));
            announce();
            streams.drain(log::take);
        }
        if (startedView < view && announcedView < view && log.primary(view) == self.number()) {
            int[] changes = log.changesTo(view);
            if (IntStream.of(changes).filter(counter -> counter > 0).count() >= self.quorum()) {
                announcedView = view;
                streams.say(new Step.NewView(view, changes));
                streams.drain(log::take);
            }
        }
        if (log.newest().place.view() >= view && log.newest().place.view() > startedView) {
            enter(log.newest().place.view());
            startedView = view;
            self.out().mark(Mark.EPOCH_ENTERED);
            requests.offerAllAgain();
        }
    }

    private void enter(int next) {
        view = next;
        quorumHasChanged = false;
        viewSinceMillis = self.nowMillis();
        wantedViews[self.number()] = Math.max(wantedViews[self.number()], view);
    }

    private void announce() {
        self.broadcast(new MinBftMessage.Beat(streams.clock(), wantedViews[self.number()]));
    }
}
