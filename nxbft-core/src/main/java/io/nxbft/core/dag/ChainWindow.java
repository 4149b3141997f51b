package io.nxbft.core.dag;

/**
 * Lets a chain run only so far ahead of what a quorum has seen of it, and bounds each of its rounds. So nobody can save up
 * vertices for one huge commit, and a minority, which cannot advance the round, cannot flood.
 */
record ChainWindow(Dag dag, long windowBytes) implements ChainLimits {
    private static final int MAX_IN_ROUND = 32;
    private static final int MAX_UNSEEN = 4096;

    @Override
    public long room(int member, int round, int[] edges) {
        int inRound = inRound(member, round, edges);
        int from = Math.min(dag.seenByQuorum(member, edges), edges[member] - inRound);
        long used = dag.weightUpTo(member, edges[member]) - dag.weightUpTo(member, from);
        return inRound >= MAX_IN_ROUND ? -1 : windowBytes - used - Vertex.WORK_WEIGHT;
    }

    // A round's first vertex is always allowed, since rounds need it. Its last is kept for work, which makes the others
    // move on, or a member could be stuck in a round that they never enter.
    @Override
    public boolean allowsEmpty(int member, int round, int[] edges) {
        int inRound = inRound(member, round, edges);
        return inRound == 0
                || (inRound < MAX_IN_ROUND - 1 && edges[member] - dag.seenByQuorum(member, edges) < MAX_UNSEEN);
    }

    @Override
    public boolean allowsMotion(int member, int[] edges) {
        Vertex previous = dag.find(member, edges[member]);
        return previous == null || previous.lastMotion() <= dag.seenByQuorum(member, edges);
    }

    private int inRound(int member, int round, int[] edges) {
        Vertex previous = dag.find(member, edges[member]);
        return previous == null || previous.round() < round ? 0 : previous.counter() - previous.firstInRound() + 1;
    }
}
