package io.nxbft.lab.model;

import io.nxbft.api.Snapshot;
import io.nxbft.core.host.Commit;
import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Event;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.Manifest;
import io.nxbft.core.message.Request;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.core.session.Executor;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.kv.NoOp;
import io.nxbft.sim.world.SnapshotBytes;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Objects;
import java.util.function.Consumer;

/** A member's executor, with the no-op application. */
final class TimedExecutor implements Executor.Host {
    private final ModelFederation federation;
    private final MemoryFolder folder;
    private final TimedMachine.WorkerThread lane;
    private final Consumer<Event> events;
    private final Executor executor = new Executor(new NoOp(), this);

    TimedExecutor(ModelFederation federation, TimedMachine machine, MemoryFolder folder, Consumer<Event> events) {
        this.federation = federation;
        this.folder = folder;
        this.lane = machine.new WorkerThread();
        this.events = events;
    }

    void submit(Effect.Execution effect) {
        if (effect instanceof Effect.Execute execute) {
            double nanos = 0;
            for (Commit.Entry entry : execute.commit().entries()) {
                for (Request request :
                        read(execute.commit().epoch().number(), entry.vertex()).requests()) {
                    nanos += federation.messagesIn(request) * federation.costs.batch()
                            + request.batch().count() * federation.costs.command();
                }
            }
            lane.add(nanos, () -> executor.execute(execute.commit()));
        } else if (effect instanceof Effect.Install install) {
            lane.add(0, () -> restore(install.epoch()));
        }
    }

    @Override
    public SignedVertex read(long epoch, Header vertex) {
        return folder.read(epoch, vertex);
    }

    @Override
    public void executing(EpochRecord epoch) {
        events.accept(new Event.Executing(epoch.number()));
    }

    // Without a state, a snapshot is always far smaller than the log.
    @Override
    public boolean lastSnapshotExceeds(long bytes) {
        return false;
    }

    @Override
    public void write(EpochRecord epoch, Snapshot state) {
        byte[] content = SnapshotBytes.of(state);
        folder.snapshots().put(epoch.number(), content);
        events.accept(new Event.SnapshotWritten(SnapshotBytes.manifest(epoch, content, Manifest.CHUNK_BYTES)));
    }

    private void restore(EpochRecord epoch) {
        try {
            executor.restore(
                    epoch,
                    new ByteArrayInputStream(
                            Objects.requireNonNull(folder.snapshots().get(epoch.number()))));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        events.accept(new Event.Installed(epoch.number(), true));
    }
}
