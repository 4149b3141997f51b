package io.nxbft.sim.cluster;

import io.nxbft.sim.client.Call;
import io.nxbft.sim.client.Client;
import io.nxbft.sim.world.Scheduler;
import io.nxbft.sim.world.Violation;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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

    /** A request through this member gets its result. */
    public void demandProgress(Replica through) {
        demandProgress(through, Cluster.PATIENCE_MILLIS);
    }

    /** The same within a time, for one of the member's own clients. */
    public void demandProgress(Replica through, long withinMillis) {
        Client client = clients.computeIfAbsent(
                through.name(), name -> cluster.client(Client.Model.NXB, name).pinTo(name));
        long endMillis = scheduler.nowMillis() + withinMillis;
        Call call = null;
        while (scheduler.nowMillis() < endMillis) {
            // A full table empties only as agreed time moves, which these very requests see to.
            call = client.call(List.of(commands.get()), CALL_MILLIS);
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

    private void checkState(Replica replica) {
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
