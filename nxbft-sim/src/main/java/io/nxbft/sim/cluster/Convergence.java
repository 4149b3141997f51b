package io.nxbft.sim.cluster;

import io.nxbft.api.Principal;
import io.nxbft.core.session.Governance;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Decree;
import io.nxbft.internal.federation.Vote;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.Outcome;
import io.nxbft.internal.request.Reply;
import io.nxbft.sim.client.Call;
import io.nxbft.sim.client.Client;
import io.nxbft.sim.client.SimulatedAuthority;
import io.nxbft.sim.world.Scheduler;
import io.nxbft.sim.world.Violation;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;

/** What must become true once the faults have ended. */
public final class Convergence {
    private static final long QUIET_MILLIS = 2500;
    private static final long CALL_MILLIS = 5000;
    private static final int MAX_SNAPSHOTS = 8;

    private final Cluster cluster;
    private final Scheduler scheduler;
    private final Supplier<byte[]> commands;
    private final Map<String, Client> clients = new HashMap<>();

    public Convergence(Cluster cluster, Supplier<byte[]> commands) {
        this.cluster = cluster;
        this.scheduler = cluster.scheduler();
        this.commands = commands;
    }

    /** All members become active, serve, fall idle, and then hold every command that ever ran. */
    public void demand() {
        cluster.awaitActive();
        demandProgress(cluster.dice().pick(cluster.serving()));
        demandIdleness();
        cluster.serving().forEach(this::checkState);
    }

    /** Each member that says that it is ready either gets a request executed, or soon stops saying so. */
    public void demandHonestHealth() {
        List<Replica> ready = new ArrayList<>(cluster.correct());
        if (cluster.shape().isCramped()) {
            // They would only crowd each other out.
            ready.retainAll(cluster.dice().some(ready, 1));
        }
        Map<String, Call> calls = new TreeMap<>();
        // The first deadline may be from a clock that is about to be corrected.
        for (int attempt = 0; attempt < 2; attempt++) {
            ready.removeIf(replica -> !replica.isReady());
            ready.forEach(replica ->
                    calls.put(replica.name(), clientOf(replica).call(List.of(commands.get()), CALL_MILLIS)));
            cluster.await(
                    () -> {
                        ready.removeIf(replica ->
                                !replica.isReady() || isAnswered(Objects.requireNonNull(calls.get(replica.name()))));
                        return calls.values().stream().allMatch(Call::isDone);
                    },
                    "a call has no verdict");
        }
        Violation.unless(
                ready.isEmpty(),
                () -> "health: " + ready + " said that they were ready, but answered nothing: " + cluster.describe());
    }

    // A table of a few sessions may well be full.
    private boolean isAnswered(Call call) {
        Reply reply = call.reply();
        return call.verdict() == Call.Verdict.EXECUTED
                || (reply != null
                        && reply.outcome() == Outcome.TABLE_FULL
                        && cluster.shape().isCramped());
    }

    private Client clientOf(Replica member) {
        return clients.computeIfAbsent(member.name(), name -> {
            Client client = cluster.client(Client.Model.NXB, name).pinTo(name);
            // Where a leader orders what others forward, nothing shows who admitted a batch.
            return cluster.runsOwnProtocol() ? client.guarded() : client;
        });
    }

    /** A request through this member gets its result. */
    public void demandProgress(Replica through) {
        demandProgress(through, Cluster.PATIENCE_MILLIS);
    }

    /** The same within a time, for one of the member's own clients. */
    public void demandProgress(Replica through, long withinMillis) {
        demand(through, withinMillis, client -> client.call(List.of(commands.get()), CALL_MILLIS));
    }

    /** The client's operator revokes it through this member, in time and for good. */
    public void demandRevocation(Principal client, Replica through, long withinMillis) {
        Bytes serial = SimulatedAuthority.serial(client);
        long expiresMillis = SimulatedAuthority.EXPIRES.toEpochMilli();
        Digest digest = Decree.Revoke.digest(cluster.referee().lineage().federation(), serial, expiresMillis);
        Decree decree = new Decree.Revoke(
                serial,
                expiresMillis,
                new Vote(
                        client.operator(),
                        cluster.replica(client.operator()).key().sign(digest)));
        demand(through, withinMillis, caller -> caller.call(Batch.GOVERNANCE, List.of(decree.toBytes()), CALL_MILLIS));
        cluster.ledger().noteRevoked(client);
        checkRevocations(through);
    }

    private void demand(Replica through, long withinMillis, Function<Client, Call> attempt) {
        Client client = clientOf(through);
        long endMillis = scheduler.nowMillis() + withinMillis;
        Call call = null;
        while (scheduler.nowMillis() < endMillis) {
            // A full table empties only as agreed time moves, which these very requests see to.
            call = attempt.apply(client);
            cluster.await(call::isDone, "a call has no verdict");
            if (call.verdict() == Call.Verdict.EXECUTED) {
                return;
            }
        }
        throw new Violation("progress: no request through " + through + " is executed in " + withinMillis
                + " ms, and the last reply is "
                + (call == null || call.reply() == null ? "none" : call.reply().outcome()) + ": " + cluster.describe());
    }

    // Whatever is signed is also written, so a quiet disk proves both.
    private void demandIdleness() {
        Referee referee = cluster.referee();
        scheduler.runUntil(
                () -> scheduler.nowMillis() - referee.activeAtMillis() >= QUIET_MILLIS
                        && cluster.serving().stream().allMatch(this::isUpToDate),
                Cluster.PATIENCE_MILLIS,
                () -> scheduler.nowMillis() - referee.activeAtMillis() < QUIET_MILLIS
                        ? "idleness: " + referee.lastActive() + " still writes: " + cluster.describe()
                        : "the members are idle, but "
                                + cluster.serving().stream()
                                        .filter(replica -> !isUpToDate(replica))
                                        .toList()
                                + " lack commits or are not active: " + cluster.describe());
    }

    private boolean isUpToDate(Replica replica) {
        return replica.isActive()
                && replica.host()
                        .execution
                        .executor()
                        .history()
                        .equals(cluster.referee().history());
    }

    // A former member's clients are refused anyway.
    private void checkRevocations(Replica replica) {
        for (Principal client : cluster.ledger().revoked()) {
            Violation.unless(
                    !cluster.charter().has(client.operator())
                            || replica.host()
                                    .execution
                                    .executor()
                                    .governance()
                                    .revoked()
                                    .contains(new Governance.Revoked(
                                            client.operator(), SimulatedAuthority.serial(client))),
                    () -> "revocation: " + replica + " does not know that " + client + " is revoked");
        }
    }

    private void checkState(Replica replica) {
        checkRevocations(replica);
        Execution execution = replica.host().execution;
        Replica first = cluster.serving().get(0);
        Violation.unless(
                execution.executor().position() == cluster.ledger().position(),
                () -> "durability: " + replica + " holds "
                        + execution.executor().position() + " of "
                        + cluster.ledger().position() + " commands");
        Violation.unless(
                execution.applicationState().equals(first.host().execution.applicationState()),
                () -> "agreement: " + replica + " and " + first + " ran the same commands, but their states differ");
        Violation.unless(
                replica.disk().snapshotCount() <= MAX_SNAPSHOTS,
                () -> "bounded disk: " + replica + " keeps " + replica.disk().snapshotCount() + " snapshots");
    }
}
