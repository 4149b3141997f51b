package io.nxbft.sim.cluster;

import io.nxbft.api.Snapshot;
import io.nxbft.api.StateMachine;
import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Event;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.Manifest;
import io.nxbft.core.message.Request;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.core.session.Executor;
import io.nxbft.core.session.SavePoint;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Change;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.federation.Rules;
import io.nxbft.internal.request.Reply;
import io.nxbft.internal.request.Statement;
import io.nxbft.sim.world.SnapshotBytes;
import io.nxbft.state.ManagedMachine;
import io.nxbft.state.store.MemoryStore;
import io.nxbft.state.store.SavedPosition;
import io.nxbft.state.store.WriteBuffer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;

/** Hosts one process's executor, and writes its snapshots. */
final class Execution implements Executor.Host {
    private record Capture(EpochRecord epoch, Snapshot state) {}

    private final Host host;
    private final Replica replica;
    private final Cluster cluster;
    private final Storage storage;
    private final StateMachine machine;
    private final MemoryStore store;
    private final Executor executor;
    private final Lane lane;
    private final Lane writer;
    private @Nullable Capture capture;
    private @Nullable Change approved;
    private Rules rules = Rules.PROTOCOL_1;
    private long snapshotBytes;

    Execution(Host host, Replica replica, Cluster cluster, Storage storage) {
        this.host = host;
        this.replica = replica;
        this.cluster = cluster;
        this.storage = storage;
        this.machine = cluster.newMachine(replica.name());
        this.store = replica.disk().store();
        if (machine instanceof ManagedMachine<?, ?> managed) {
            // So small that a few commands bring about a flush.
            managed.useStore(
                    () -> store, new WriteBuffer.Sizes(cluster.dice().skewed(200, 20_000), 400), Runnable::run);
        }
        this.executor = new Executor(machine, this);
        this.lane = new Lane(host);
        this.writer = new Lane(host);
    }

    Executor executor() {
        return executor;
    }

    Digest applicationState() {
        return Digest.of(SnapshotBytes.of(machine.snapshot()));
    }

    void submit(Effect.Execution effect) {
        lane.add(cluster.dice().skewed(0, replica.executorMillis()), () -> perform(effect));
    }

    private void perform(Effect.Execution effect) {
        if (effect instanceof Effect.Execute execute) {
            if (!executor.hasRun(execute.commit())) {
                cluster.referee().executes(replica, executor.history(), execute.commit());
            }
            rules = execute.commit().epoch().charter().rules();
            executor.execute(execute.commit());
        } else if (effect instanceof Effect.Install install) {
            long reached = install(install.epoch(), install.manifest());
            host.post(new Event.Installed(install.epoch().number(), reached > 0, reached));
        }
        Change change = executor.governance().approved();
        if (change != null && !change.equals(approved)) {
            host.post(new Event.ChangeApproved(change));
        }
        approved = change;
    }

    /** Returns the epoch that the executor is then in, or 0 if the snapshot is damaged. */
    private long install(EpochRecord epoch, Manifest manifest) {
        finishCapture();
        byte[] content = replica.disk().snapshot(epoch.number());
        if (content == null || !manifest(epoch, content).equals(manifest)) {
            return 0;
        }
        snapshotBytes = content.length;
        try {
            InputStream saved = executor.history().equals(Digest.ZERO) ? SavedPosition.read(store) : null;
            SavePoint point = saved == null ? null : SavePoint.read(saved);
            if (saved != null
                    && point != null
                    && point.epoch().number() >= epoch.number()
                    && machine instanceof ManagedMachine<?, ?> managed) {
                cluster.scheduler()
                        .trace(() -> replica + " goes on from its own store, at position " + point.position());
                managed.resume();
                executor.resume(point, saved);
                return point.epoch().number();
            }
            executor.restore(epoch, new ByteArrayInputStream(content));
            return epoch.number();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public SignedVertex read(long epoch, Header vertex) {
        return storage.read(epoch, vertex);
    }

    @Override
    public void executing(EpochRecord epoch) {
        host.post(new Event.Executing(epoch.number()));
    }

    @Override
    public boolean lastSnapshotExceeds(long bytes) {
        finishCapture();
        return snapshotBytes > bytes;
    }

    // Written later, so that a capture which later commands can change shows as divergence.
    @Override
    public void write(EpochRecord epoch, Snapshot state) {
        capture = new Capture(epoch, state);
        writer.add(cluster.dice().between(1, 10 * replica.diskMillis()), this::finishCapture);
    }

    @Override
    public void ran(Request request, Reply reply, long timeMillis) {
        if (!replica.mayDiverge()) {
            cluster.ledger().ran(replica.name(), request, reply, timeMillis, rules);
        }
    }

    @Override
    public void witness(Statement statement, Charter signers, String collector) {
        if (!replica.mayDiverge()) {
            cluster.ledger().witnessed(replica.name(), statement);
        }
    }

    private void finishCapture() {
        Capture taken = capture;
        capture = null;
        if (taken != null) {
            byte[] content = SnapshotBytes.of(taken.state);
            snapshotBytes = content.length;
            if (host.isAlive() && replica.mayWrite()) {
                replica.disk().putSnapshot(taken.epoch.number(), content);
                host.post(new Event.SnapshotWritten(manifest(taken.epoch, content)));
            }
        }
    }

    private Manifest manifest(EpochRecord epoch, byte[] content) {
        return SnapshotBytes.manifest(epoch, content, cluster.shape().chunkBytes());
    }
}
