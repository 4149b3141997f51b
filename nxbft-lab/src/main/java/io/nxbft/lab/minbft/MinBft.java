package io.nxbft.lab.minbft;

import io.nxbft.core.host.Identity;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Settings;
import io.nxbft.core.host.Stored;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.lab.baseline.Baseline;
import io.nxbft.lab.baseline.Payloads;
import java.util.stream.IntStream;

/** One member's conduct: it prepares as the primary, supports what it has logged, and asks for another view when requests wait. */
public final class MinBft extends Baseline {
    // As many in a round trip as an NxBFT member may sign in its two rounds.
    private static final int PIPELINE_SLOTS = 64;
    private static final long MAX_TIMEOUT_MILLIS = 30_000;

    final Streams streams;
    private final Log log;
    private final long firstTimeoutMillis;
    private final int[] wantedViews;
    private long timeoutMillis;
    private int view;
    private int startedView;
    private int announcedView;
    private long viewSinceMillis;
    private long preparedAtMillis;
    private long remindedAtMillis;
    private Slot.Place supported = new Slot.Place(0, 0);
    private boolean syncing;
    private boolean quorumHasChanged;

    public MinBft(Identity identity, Settings settings, Stored stored, long timeoutMillis) {
        super(identity, settings, stored);
        this.streams = new Streams(seat, new Usig(seat));
        this.log = new Log(seat, streams, payloads, chronicle);
        this.firstTimeoutMillis = timeoutMillis;
        this.timeoutMillis = timeoutMillis;
        this.wantedViews = new int[seat.members()];
    }

    @Override
    protected int view() {
        return view;
    }

    @Override
    protected void receive(int peer, Encodable content) {
        Encodable note = read(content, Note.class, Note::decode);
        if (note instanceof Note.Certified step) {
            streams.add(step);
        } else if (note instanceof Note.Forward forward) {
            forward.requests().forEach(requests::adopt);
        } else if (note instanceof Note.Beat beat) {
            streams.onClock(peer, beat.clock());
            wantedViews[peer] = beat.wantedView();
        } else if (note instanceof Note.Fetch fetch) {
            streams.serve(peer, fetch.clock());
        } else if (note instanceof Payloads.Fetch fetch) {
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
        if (startedView == view && log.primary(view) == seat.number()) {
            prepare();
        } else if (startedView == view) {
            while (requests.queuedCommands() > 0) {
                seat.send(log.primary(view), new Note.Forward(requests.take()));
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
        preparedAtMillis = seat.nowMillis();
        log.propose(view, payloads.propose(requests.take()));
    }

    private void support() {
        Slot.Place newest = log.newest().place;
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
        // A member that a faulty one has lured ahead must wait there. Certified changes reach all, so the rest will
        // follow.
        if (startedView < view && !quorumHasChanged) {
            quorumHasChanged =
                    IntStream.of(log.views()).filter(other -> other >= view).count() >= seat.quorum();
            viewSinceMillis = quorumHasChanged ? seat.nowMillis() : viewSinceMillis;
            return;
        }
        if (isDue(sinceMillis + timeoutMillis) && wantedViews[seat.number()] <= view) {
            wantedViews[seat.number()] = view + 1;
            announce();
        }
    }

    // An NxB client tells one member only, and a view change needs more than one to be waiting.
    private void remind() {
        remindedAtMillis = seat.nowMillis();
        long before = seat.nowMillis() - timeoutMillis / 2;
        seat.broadcast(new Note.Forward(requests.olderThan(before, true)));
        if (log.primary(view) != seat.number()) {
            seat.send(log.primary(view), new Note.Forward(requests.olderThan(before, false)));
        }
    }

    private void changeView() {
        int wanted = Math.max(seat.vouched(wantedViews), seat.vouched(log.views()));
        if (wanted > Math.max(view, log.newest().place.view())) {
            enter(wanted);
            timeoutMillis = Math.min(MAX_TIMEOUT_MILLIS, 2 * timeoutMillis);
            streams.say(new Step.ViewChange(view));
            announce();
            streams.drain(log::take);
        }
        if (startedView < view && announcedView < view && log.primary(view) == seat.number()) {
            int[] changes = log.changesTo(view);
            if (IntStream.of(changes).filter(counter -> counter > 0).count() >= seat.quorum()) {
                announcedView = view;
                streams.say(new Step.NewView(view, changes));
                streams.drain(log::take);
            }
        }
        if (log.newest().place.view() >= view && log.newest().place.view() > startedView) {
            enter(log.newest().place.view());
            startedView = view;
            seat.out().mark(Mark.EPOCH_ENTERED);
            requests.offerAllAgain();
        }
    }

    private void enter(int next) {
        view = next;
        quorumHasChanged = false;
        viewSinceMillis = seat.nowMillis();
        wantedViews[seat.number()] = Math.max(wantedViews[seat.number()], view);
    }

    private void announce() {
        seat.broadcast(new Note.Beat(streams.clock(), wantedViews[seat.number()]));
    }
}
