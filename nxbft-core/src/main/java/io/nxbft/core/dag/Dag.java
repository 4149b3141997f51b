package io.nxbft.core.dag;

import io.nxbft.core.message.Header;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Rules;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The vertices of one epoch whose whole history is here. It holds headers only, so payloads cannot fill it. */
public final class Dag {
    private final int quorum;
    private final boolean repeatsRounds;
    private final List<List<Vertex>> chains = new ArrayList<>();
    private final List<List<Vertex>> rounds = new ArrayList<>();
    private final int[] clock;
    private int quorumRound;
    private int size;

    public Dag(Charter charter) {
        this(charter.size(), charter.rules().ordering());
    }

    public Dag(int members, Rules.Ordering ordering) {
        repeatsRounds = ordering == Rules.Ordering.PILOT;
        quorum = members / 2 + 1;
        clock = new int[members];
        for (int member = 0; member < members; member++) {
            chains.add(new ArrayList<>());
        }
    }

    public int members() {
        return clock.length;
    }

    public int quorum() {
        return quorum;
    }

    public int size() {
        return size;
    }

    public int[] clock() {
        return clock.clone();
    }

    public boolean holds(int member, int counter) {
        return counter <= clock[member];
    }

    public boolean holds(int[] other) {
        return firstMissing(other) < 0;
    }

    /** The first member of which the clock names a vertex that is not here, or -1. */
    int firstMissing(int[] other) {
        for (int member = 0; member < clock.length; member++) {
            if (other[member] > clock[member]) {
                return member;
            }
        }
        return -1;
    }

    int nextCounter(int member) {
        return clock[member] + 1;
    }

    public Vertex get(int member, int counter) {
        return chains.get(member).get(counter - 1);
    }

    /** The vertex of that counter, or null for 0. */
    public @Nullable Vertex find(int member, int counter) {
        return counter == 0 ? null : get(member, counter);
    }

    public @Nullable Vertex newest(int member) {
        return find(member, clock[member]);
    }

    /** The counter of the member's newest vertex of this round or an earlier one, or 0. */
    public int newestUpTo(int member, int round) {
        int low = 0;
        int high = clock[member];
        while (low < high && get(member, high).round() > round) {
            int middle = (low + high + 1) >>> 1;
            if (get(member, middle).round() <= round) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        return high;
    }

    /** Each member's first vertex of a round. Waves see no other. */
    public List<Vertex> round(int round) {
        return round <= rounds.size() ? rounds.get(round - 1) : List.of();
    }

    public @Nullable Vertex at(int round, int member) {
        for (Vertex vertex : round(round)) {
            if (vertex.member() == member) {
                return vertex;
            }
        }
        return null;
    }

    public int highestRound() {
        return rounds.size();
    }

    /** The highest round of which a quorum is here, or 0. */
    public int quorumRound() {
        return quorumRound;
    }

    public int countReaching(int round, Vertex target) {
        int count = 0;
        for (Vertex vertex : round(round)) {
            count += vertex.reaches(target) ? 1 : 0;
        }
        return count;
    }

    /** The edges of a new vertex: each member's newest vertex that it may name, however late that was heard. */
    public int[] edgesFor(int round) {
        int[] edges = new int[clock.length];
        Arrays.setAll(edges, member -> newestUpTo(member, highestNamed(round)));
        return edges;
    }

    /** How much of a member's chain is in the histories of a quorum of these vertices, its own counting as one. */
    public int seenByQuorum(int member, int[] vertices) {
        int[] seen = new int[clock.length];
        Arrays.setAll(
                seen,
                other -> vertices[other] == 0 ? 0 : get(other, vertices[other]).reach()[member]);
        Arrays.sort(seen);
        return seen[seen.length - quorum];
    }

    /** Whether the second clock covers any work that the first does not. */
    public boolean hasWorkBetween(int[] lower, int[] upper) {
        for (int member = 0; member < clock.length; member++) {
            if (weightUpTo(member, upper[member]) > weightUpTo(member, lower[member])) {
                return true;
            }
        }
        return false;
    }

    long weightUpTo(int member, int counter) {
        return counter == 0 ? 0 : get(member, counter).chainWeight();
    }

    /** These vertices and all their history. */
    public int[] reachOf(int[] vertices) {
        int[] reach = new int[clock.length];
        for (int member = 0; member < reach.length; member++) {
            if (vertices[member] > reach[member]) {
                Clocks.raise(reach, get(member, vertices[member]).reach());
            }
        }
        return reach;
    }

    /** The rules that need no other vertex. */
    public boolean isWellFormed(Header header) {
        return header.edges().length == members()
                && header.member() < members()
                && header.edges()[header.member()] == header.counter() - 1
                && (header.flags() == 0 || repeatsRounds);
    }

    /** The rules on edges, for a well-formed vertex whose edges are all here. */
    public boolean hasValidEdges(Header header) {
        int inPreviousRound = 0;
        boolean inOwnRound = false;
        for (int member = 0; member < clock.length; member++) {
            int edge = header.edges()[member];
            if (edge > 0) {
                int round = get(member, edge).round();
                if (round > highestNamed(header.round())) {
                    return false;
                }
                inPreviousRound += round == header.round() - 1 ? 1 : 0;
                inOwnRound |= round == header.round();
            }
        }
        // Either way its history holds the round before from a quorum.
        return header.round() == 1 || inOwnRound || inPreviousRound >= quorum;
    }

    /** Adds a valid vertex that is the next of its member. */
    public Vertex add(Header header) {
        if (header.counter() != nextCounter(header.member())) {
            throw new IllegalStateException("a vertex must be the next in its member's chain");
        }
        int[] reach = reachOf(header.edges());
        reach[header.member()] = header.counter();
        Vertex vertex = Vertex.after(newest(header.member()), header, reach);
        chains.get(vertex.member()).add(vertex);
        clock[vertex.member()]++;
        size++;
        if (vertex.round() > rounds.size()) {
            rounds.add(new ArrayList<>(members()));
        }
        List<Vertex> round = rounds.get(vertex.round() - 1);
        if (vertex.firstInRound() == vertex.counter()) {
            round.add(vertex);
        }
        if (round.size() >= quorum) {
            quorumRound = Math.max(quorumRound, vertex.round());
        }
        return vertex;
    }

    private int highestNamed(int round) {
        return repeatsRounds ? round : round - 1;
    }
}
