package io.nxbft.lab.damysus;

import io.nxbft.core.host.Identity;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Settings;
import io.nxbft.core.host.Stored;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.lab.baseline.Baseline;
import io.nxbft.lab.baseline.PayloadStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** One member's conduct: it proposes its own clients' requests when it leads, and votes to the next leader. */
public final class Damysus extends Baseline {
    final Checker checker;
    private final BlockTree tree;
    final Pacemaker pacemaker;
    // The latest of each member, not yet checked: a leader needs only a quorum of them.
    private final Map<Integer, DamysusMessage.Vote> votes = new TreeMap<>();

    private DamysusMessage.@Nullable Vote released;
    private @Nullable Justification justification;
    private @Nullable BlockId queuedBeside;

    public Damysus(Identity identity, Settings settings, Stored stored, long timeoutMillis) {
        super(identity, settings, stored);
        this.checker = new Checker(self);
        this.tree = new BlockTree(self, requests, payloads, feed);
        this.pacemaker = new Pacemaker(self, checker, timeoutMillis);
        this.justification = Justification.START;
    }

    @Override
    protected int view() {
        return checker.view();
    }

    @Override
    protected void receive(int peer, Encodable content) {
        Encodable note = read(content, DamysusMessage.class, DamysusMessage::decode);
        if (note instanceof DamysusMessage.Proposal proposal) {
            onProposal(proposal);
        } else if (note instanceof DamysusMessage.Vote vote) {
            votes.put(peer, vote);

        } else if (note instanceof DamysusMessage.Beat beat) {
            pacemaker.onBeat(peer, beat);
            DamysusMessage.Proposal proof = tree.proof();
            if (proof != null && beat.executedView() < tree.executedView()) {
                self.send(peer, proof);
            }
        } else if (note instanceof DamysusMessage.Fetch fetch) {
            tree.serve(peer, fetch);
        } else if (note instanceof PayloadStore.Fetch fetch) {
            payloads.serve(peer, fetch);
        }
    }

    @Override
    protected void beat() {
        tree.beat();
        announce();
        if (pacemaker.isBusy() && released != null) {
            release(released);
        }
    }

    @Override
    protected void advance() {
        for (int before = 0; before != view(); ) {
            before = view();
            vote();
            tree.commit();
            if ((!requests.isEmpty() || tree.hasOpenPayloads()) && pacemaker.busyUntilView() < view()) {
                pacemaker.stayBusyAfter(view());
                announce();
            }
            keepPace();
            propose();
            vote();
        }
    }

    private void onProposal(DamysusMessage.Proposal proposal) {
        int view = proposal.block().view();
        if (!tree.isNew(view)) {
            return;
        }
        if (checker.isValid(pacemaker.leader(view), proposal)) {
            add(proposal, List.of());
        } else {
            self.out().mark(Mark.VERTEX_FORGED);
        }
    }

    private void add(DamysusMessage.Proposal proposal, List<PayloadStore.Held> logged) {
        tree.add(proposal, logged);
        if (!proposal.block().payloads().isEmpty()) {
            pacemaker.stayBusyAfter(proposal.block().view());
        }
    }

    // A signed block proves that a quorum has reached its view, so a member that is behind goes straight there.
    private void vote() {
        Block block = tree.newest();
        if (block == null || block.view() < view()) {
            return;
        }
        enter(block.view());
        DamysusMessage.Vote vote = tree.isComplete(block.link()) ? checker.vote(block) : null;
        if (vote != null) {
            entered();
            pacemaker.succeeded();
            // This vote can decide the parent at most, so the block's
            // own payloads have another view's time to get to the disk.
            payloads.whenDurable(tree.loggedBefore(block.view()), () -> release(vote));
        }
    }

    private void release(DamysusMessage.Vote vote) {
        released = vote;
        int leader = pacemaker.leader(vote.block().view() + 1);
        if (leader == self.number()) {
            votes.put(leader, vote);
        } else {
            self.send(leader, vote);
        }
    }

    private void keepPace() {
        int next = pacemaker.vouchedView();
        // One view ahead is where a vote leads, and the block for that is probably on its way.
        if (next <= view() + 1) {
            if (!isDue(pacemaker.timeoutAtMillis())) {
                return;
            }
            next = pacemaker.timedOut();
            self.out().mark(Mark.RESTART_TIMED_OUT);
        }
        enter(next);
        announce();
    }

    private void propose() {
        if (pacemaker.leader(view()) != self.number() || checker.hasProposed() || !pacemaker.isBusy()) {
            return;
        }
        if (justification == null || !justification.certified()) {
            justification = justify();
        }
        if (justification == null || !tree.isComplete(justification.parent())) {
            return;
        }
        if (!justification.parent().equals(queuedBeside)) {
            queuedBeside = justification.parent();
            tree.queueAllBeside(justification.parent());
        }
        if (!hasBatch(pacemaker.enteredAtMillis())) {
            return;
        }

        List<PayloadStore.Held> logged = new ArrayList<>();
        while (requests.queuedCommands() > 0 && logged.size() < Block.MAX_PAYLOADS) {
            logged.add(payloads.propose(requests.take()));
        }
        DamysusMessage.Proposal proposal = checker.propose(Block.of(
                view(),
                justification,
                logged.stream().map(PayloadStore.Held::digest).toList()));
        if (proposal != null) {
            self.broadcast(proposal);
            add(proposal, logged);
        }
    }

    private @Nullable Justification justify() {
        List<Map.Entry<Integer, DamysusMessage.Vote>> current = votes.entrySet().stream()
                .filter(vote -> vote.getValue().block().view() == view() - 1)
                .toList();
        if (current.size() >= self.quorum()) {
            // Checkers vote only for a justified block, but a faulty
            // one may do so for a block that it has made up itself.
            for (BlockId block : current.stream()
                    .map(vote -> vote.getValue().block())
                    .distinct()
                    .toList()) {
                List<Justification.Signed> valid = current.stream()
                        .filter(vote -> vote.getValue().block().equals(block)
                                && checker.isValid(vote.getKey(), vote.getValue()))
                        .limit(self.quorum())
                        .map(vote -> new Justification.Signed(
                                vote.getKey(), vote.getValue().signature()))
                        .toList();
                if (valid.size() == self.quorum()) {
                    return new Justification(block, true, valid);
                }
            }
        }
        return justification != null || !pacemaker.hasQuorum()
                ? justification
                : checker.accumulate(pacemaker.reports().stream()
                        .filter(report -> report.view() == view())
                        .toList());
    }

    private void enter(int view) {
        if (view > view()) {
            checker.skipTo(view);
            entered();
        }
    }

    private void entered() {
        justification = null;
        queuedBeside = null;
        pacemaker.entered(view());
    }

    private void announce() {
        self.broadcast(new DamysusMessage.Beat(pacemaker.reports(), pacemaker.busyUntilView(), tree.executedView()));
    }
}
