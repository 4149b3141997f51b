package io.nxbft.core.dag;

import io.nxbft.core.message.Header;
import io.nxbft.core.message.SignedVertex;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Validly signed vertices whose parents have not all arrived. What does not fit is dropped, and backfilled later. */
public final class Waiting {
    /** A vertex, and the peer that it came from. */
    public static final class Parked {
        private final String sender;
        private final SignedVertex vertex;

        // The member whose vertex was missing last time. Looking there first makes a futile check cheap.
        private int blockedBy;

        Parked(String sender, SignedVertex vertex) {
            this.sender = sender;
            this.vertex = vertex;
        }

        public String sender() {
            return sender;
        }

        public SignedVertex vertex() {
            return vertex;
        }
    }

    private final Dag dag;
    private final Allowance allowance;
    private final List<Map<Integer, Parked>> byMember = new ArrayList<>();
    // How far each chain was last found to run without a gap. A faulty member's can be long, so it is walked once.
    private final int[] walked;
    private int size;

    public Waiting(Dag dag) {
        this.dag = dag;
        this.walked = new int[dag.members()];
        this.allowance = new Allowance(dag.members());
        for (int member = 0; member < dag.members(); member++) {
            byMember.add(new HashMap<>());
        }
    }

    public @Nullable Header find(int member, int counter) {
        Parked parked = size == 0 ? null : byMember.get(member).get(counter);
        return parked == null ? null : parked.vertex.header();
    }

    /** The DAG's clock, raised over the parked vertices that follow on without a gap. */
    public int[] received() {
        int[] received = dag.clock();
        for (int member = 0; size > 0 && member < received.length; member++) {
            Map<Integer, Parked> chain = byMember.get(member);
            // Only a chain's first vertex ever leaves, so that is the one place where a gap can open.
            if (chain.containsKey(received[member] + 1)) {
                walked[member] = Math.max(walked[member], received[member]);
                while (chain.containsKey(walked[member] + 1)) {
                    walked[member]++;
                }
                received[member] = walked[member];
            }
        }
        return received;
    }

    public boolean hasRoom(String sender, SignedVertex vertex) {
        return allowance.fits(sender, vertex);
    }

    public boolean park(String sender, SignedVertex vertex) {
        if (!allowance.take(sender, vertex)) {
            return false;
        }
        byMember.get(vertex.header().member()).put(vertex.header().counter(), new Parked(sender, vertex));
        size++;
        return true;
    }

    public void clear() {
        for (Map<Integer, Parked> chain : byMember) {
            chain.values().forEach(parked -> allowance.release(parked.sender, parked.vertex));
            chain.clear();
        }
        Arrays.fill(walked, 0);
        size = 0;
    }

    /** Removes a vertex whose parents are now all in the DAG, if there is one. */
    public @Nullable Parked takeReady() {
        for (int member = 0; size > 0 && member < dag.members(); member++) {
            Map<Integer, Parked> chain = byMember.get(member);
            Parked next = chain.isEmpty() ? null : chain.get(dag.nextCounter(member));
            if (next != null && isReady(next)) {
                chain.remove(dag.nextCounter(member));
                allowance.release(next.sender, next.vertex);
                size--;
                return next;
            }
        }
        return null;
    }

    private boolean isReady(Parked parked) {
        int[] edges = parked.vertex.header().edges();
        if (!dag.holds(parked.blockedBy, edges[parked.blockedBy])) {
            return false;
        }
        int missing = dag.firstMissing(edges);
        parked.blockedBy = Math.max(missing, 0);
        return missing < 0;
    }
}
