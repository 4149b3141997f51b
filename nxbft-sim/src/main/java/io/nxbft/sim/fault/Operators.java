package io.nxbft.sim.fault;

import io.nxbft.api.Principal;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Change;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Decree;
import io.nxbft.internal.federation.Member;
import io.nxbft.internal.federation.Stance;
import io.nxbft.internal.federation.Vote;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.SessionId;
import io.nxbft.sim.client.Client;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Replica;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the operators do together: change the membership, and order a restart without members that are gone. */
public final class Operators {
    private static final long RETRY_MILLIS = 400;
    private static final Principal PRINCIPAL = new Principal("a", "operators");

    private final Cluster cluster;
    private final Deque<Replica> seats = new ArrayDeque<>();
    private @Nullable Charter wanted;
    private long sequence;

    public Operators(Cluster cluster) {
        this.cluster = cluster;
    }

    /** Takes three founders to five members and back to three, of whom none is a founder. */
    public void replaceFounders() {
        List<Replica> founders = cluster.replicas();
        change(List.of(
                cluster.addReplica(),
                cluster.addReplica(),
                founders.get(0),
                cluster.addReplica(),
                founders.get(1),
                founders.get(2)));
    }

    /** One after another, removes each of these that is a member, and adds each that is not. */
    public void change(List<Replica> replicas) {
        seats.addAll(replicas);
        cluster.scheduler().every(RETRY_MILLIS, this::pursue);
    }

    public boolean isDone() {
        return seats.isEmpty();
    }

    /** From now on, whenever the others are all up but none is active, they order a restart without the retired. */
    public void giveUpOnRetired() {
        cluster.scheduler().every(3000, () -> {
            List<String> gone = cluster.members().stream()
                    .filter(name -> cluster.replica(name).isRetired())
                    .toList();
            List<Replica> rest = cluster.serving();
            if (!gone.isEmpty() && rest.stream().allMatch(replica -> replica.isRunning() && !replica.isActive())) {
                rest.forEach(replica -> replica.orderRestartWithout(gone));
            }
            return true;
        });
    }

    private boolean pursue() {
        if (wanted != null && cluster.referee().executedRevision() == wanted.revision()) {
            seats.remove();
            wanted = null;
        }
        if (seats.isEmpty()) {
            return false;
        }
        Charter current = cluster.charter();
        if (wanted == null) {
            wanted = toggle(current, seats.element());
            seats.element().start();
        }
        if (current.revision() < wanted.revision()) {
            approve(current, wanted);
        }
        return true;
    }

    /** The operator approves these charters and no others, and tells one replica. */
    public void declare(Replica operator, Replica through, Charter... approved) {
        through.declare(Stance.sign(
                cluster.referee().lineage(),
                cluster.scheduler().nowMillis() * 1000 + ++sequence % 1000,
                List.of(approved),
                digest -> new Vote(operator.name(), operator.key().sign(digest))));
    }

    private void approve(Charter current, Charter next) {
        if (next.rules().protocol() == 1) {
            approveInLog(current, next);
        }
        for (String name : cluster.dice().some(current.names(), current.quorum())) {
            declare(cluster.replica(name), cluster.replica(cluster.dice().pick(current.names())), next);
        }
    }

    private void approveInLog(Charter current, Charter next) {
        Digest approval = Change.approval(cluster.referee().lineage().federation(), current, next);
        String through = cluster.dice().pick(current.names());
        long floor = sequence;
        for (String name : cluster.dice().some(current.names(), current.quorum())) {
            Decree decree = new Decree.Approve(
                    next, new Vote(name, cluster.replica(name).key().sign(approval)));
            long deadline = cluster.scheduler().wallMillis() + 5000;
            Batch batch = new Batch(Batch.GOVERNANCE, new SessionId(0, 0), sequence++, floor, deadline, 1);
            cluster.submit(through, Client.request(PRINCIPAL, batch, List.of(decree.toBytes())));
        }
    }

    private static Charter toggle(Charter current, Replica replica) {
        List<Member> members = new ArrayList<>(current.members());
        if (!members.removeIf(member -> member.name().equals(replica.name()))) {
            members.add(replica.card());
        }
        return current.next(members, current.application(), current.policy());
    }
}
