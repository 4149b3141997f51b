package io.nxbft.core.order;

import io.nxbft.core.dag.Dag;
import io.nxbft.core.dag.Vertex;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Outbox;
import io.nxbft.enclave.Verifier;
import io.nxbft.internal.federation.EpochRecord;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The pilot is the last anchor's author, and the candidate is its next vertex. The judge is the first committed root from
 * the deadline on. If the judge reaches the candidate, the candidate is the next anchor, and otherwise the judge is.
 */
final class PilotOrderer extends Orderer {
    private static final int ROUNDS_TO_DEADLINE = 6;

    private boolean hasGrown;

    PilotOrderer(EpochRecord epoch, Dag dag, Verifier verifier, Outbox out) {
        super(epoch, dag, verifier, out, EpochNotes.of(epoch).firstPilot());
    }

    @Override
    public void added(Vertex vertex) {
        hasGrown = true;
    }

    @Override
    public List<Progress> commit(Coin coin) {
        List<Progress> committed = new ArrayList<>();
        while (hasGrown && !hasEnded()) {
            Progress next = decide(progress(), coin);
            if (next == null) {
                break;
            }
            committed.add(next);
            adopt(List.of(next));
        }
        hasGrown = false;
        return committed;
    }

    private @Nullable Progress decide(Progress last, Coin coin) {
        if (hasQuorumOfVotes(last)) {
            out.mark(Mark.CANDIDATE_VOTED);
            return afterCandidate(last);
        }
        Vertex judge = committedJudge(last, coin);
        return judge == null ? null : afterVerdict(last, judge);
    }

    // Every vertex from the deadline on has a quorum's vertices of the round before it, or later, in its history.
    // One of those is a voter's, and its chain holds the vote. So any judge will reach the candidate.
    private boolean hasQuorumOfVotes(Progress last) {
        int voters = 0;
        for (int member = 0; member < dag.members(); member++) {
            Vertex inTime = dag.find(member, dag.newestUpTo(member, last.lastVotingRound()));
            Vertex vote = inTime == null ? null : dag.find(member, inTime.lastSynced());
            voters += vote != null && holdsCandidate(vote.reach(), last) ? 1 : 0;
        }
        return voters >= dag.quorum();
    }

    private @Nullable Vertex committedJudge(Progress last, Coin coin) {
        int before = waveBeforeJudge(last);
        for (int wave = before + 1; Wave.lastRound(wave) <= dag.quorumRound(); wave++) {
            Vertex root = roots.of(wave, coin);
            if (root != null && roots.commitsDirectly(root)) {
                return roots.upTo(root, before, coin).getFirst();
            }
        }
        return null;
    }

    // Where no judge is left, votes are not counted: a faulty voter can hide its own.
    @Override
    List<Progress> through(@Nullable Vertex lastRoot, int[] bound, Coin coin) {
        List<Progress> steps = new ArrayList<>();
        Progress step = progress();
        Deque<Vertex> judges =
                lastRoot == null ? new ArrayDeque<>() : roots.upTo(lastRoot, waveBeforeJudge(step), coin);
        while (!endRule().ends(step)) {
            while (!judges.isEmpty() && judges.getFirst().round() < deadline(step)) {
                judges.removeFirst();
            }
            if (!judges.isEmpty()) {
                step = afterVerdict(step, judges.getFirst());
            } else if (holdsCandidate(bound, step)) {
                step = afterCandidate(step);
            } else {
                break;
            }
            steps.add(step);
        }
        return steps;
    }

    private Progress afterVerdict(Progress last, Vertex judge) {
        if (holdsCandidate(judge.reach(), last)) {
            out.mark(Mark.CANDIDATE_JUDGED);
            return afterCandidate(last);
        }
        out.mark(Mark.PILOT_REPLACED);
        return after(last, judge, Wave.of(judge.round()));
    }

    // A candidate that happens to be a root is not noted as one, or members would sign different records.
    private Progress afterCandidate(Progress last) {
        return after(last, dag.get(last.author(), last.reach()[last.author()] + 1), last.wave());
    }

    private static boolean holdsCandidate(int[] clock, Progress last) {
        return clock[last.author()] > last.reach()[last.author()];
    }

    static int deadline(Progress last) {
        return last.round() + ROUNDS_TO_DEADLINE;
    }

    private static int waveBeforeJudge(Progress last) {
        return Wave.of(deadline(last) - 1);
    }
}
