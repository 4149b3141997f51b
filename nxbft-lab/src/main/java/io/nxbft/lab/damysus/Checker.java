package io.nxbft.lab.damysus;

import io.nxbft.internal.crypto.Digest;
import io.nxbft.lab.baseline.MemberContext;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The trusted components: the checker, which signs once in each view and remembers what is prepared, and the accumulator. */
final class Checker {
    private final MemberContext self;
    private int view = 1;
    private int proposedView;
    private BlockId prepared = BlockId.GENESIS;

    Checker(MemberContext self) {
        this.self = self;
    }

    int view() {
        return view;
    }

    void skipTo(int later) {
        view = Math.max(view, later);
    }

    boolean hasProposed() {
        return proposedView >= view;
    }

    /** Signs a justified block of the current view, once. */
    DamysusMessage.@Nullable Proposal propose(Block block) {
        if (hasProposed() || !fits(block)) {
            return null;
        }
        proposedView = view;
        return new DamysusMessage.Proposal(block, self.sign(proposing(block.link())));
    }

    /** Votes for a justified block of the current view, which ends that view. A certified parent is prepared from now on. */
    DamysusMessage.@Nullable Vote vote(Block block) {
        if (!fits(block)) {
            return null;
        }
        view++;
        prepared = block.justification().certified() ? block.parent() : prepared;
        return new DamysusMessage.Vote(block.link(), self.sign(voting(block.link())));
    }

    DamysusMessage.NewView report() {
        return new DamysusMessage.NewView(self.number(), view, prepared, self.sign(reporting(view, prepared)));
    }

    /** Vouches for the highest prepared block of a quorum, so a leader cannot pass it over. */
    @Nullable
    Justification accumulate(List<DamysusMessage.NewView> reports) {
        if (reports.stream()
                        .filter(report -> report.view() == view && isValid(report))
                        .mapToInt(DamysusMessage.NewView::member)
                        .distinct()
                        .count()
                < Math.max(reports.size(), self.quorum())) {
            return null;
        }
        BlockId highest = reports.stream()
                .map(DamysusMessage.NewView::prepared)
                .max(Comparator.comparingInt(BlockId::view))
                .orElseThrow();
        return new Justification(
                highest,
                false,
                List.of(new Justification.Signed(self.number(), self.sign(accumulating(view, highest)))));
    }

    boolean isValid(int leader, DamysusMessage.Proposal proposal) {
        return self.isSigned(leader, proposing(proposal.block().link()), proposal.signature());
    }

    boolean isValid(int member, DamysusMessage.Vote vote) {
        return self.isSigned(member, voting(vote.block()), vote.signature());
    }

    boolean isValid(DamysusMessage.NewView report) {
        return self.isSigned(report.member(), reporting(report.view(), report.prepared()), report.signature());
    }

    private boolean fits(Block block) {
        Justification why = block.justification();
        if (block.view() != view || (why.certified() && why.parent().view() != view - 1)) {
            return false;
        }
        Digest signed = why.certified() ? voting(why.parent()) : accumulating(view, why.parent());
        long signers = why.signatures().stream()
                .filter(one -> self.isSigned(one.member(), signed, one.signature()))
                .mapToInt(Justification.Signed::member)
                .distinct()
                .count();
        return why.equals(Justification.START) || signers >= (why.certified() ? self.quorum() : 1);
    }

    private Digest proposing(BlockId block) {
        return Digest.of(self.begin("damysus/proposal").put(block));
    }

    private Digest voting(BlockId block) {
        return Digest.of(self.begin("damysus/vote").put(block));
    }

    private Digest reporting(int entered, BlockId block) {
        return Digest.of(self.begin("damysus/new-view").varint(entered).put(block));
    }

    private Digest accumulating(int entered, BlockId block) {
        return Digest.of(self.begin("damysus/accumulator").varint(entered).put(block));
    }
}
