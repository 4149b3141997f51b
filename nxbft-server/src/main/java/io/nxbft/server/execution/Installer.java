package io.nxbft.server.execution;

import io.nxbft.core.host.Effect;
import io.nxbft.core.session.Executor;
import io.nxbft.core.session.SavePoint;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.FailOrder;
import io.nxbft.server.disk.SnapshotFiles;
import io.nxbft.state.ManagedMachine;
import io.nxbft.state.store.RowSnapshot;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Brings one executor to a snapshot or past it, in the quickest way: managed state goes on from its own store, or else from
 * the snapshot's files if that is a checkpoint. All else reads the snapshot whole.
 */
final class Installer {
    private static final Logger LOG = LoggerFactory.getLogger(Installer.class);

    /**
     * What came of it.
     *
     * @param snapshotPosition that of the snapshot's last command, though the executor may be further
     * @param epoch the one that the executor is in
     */
    record Result(long snapshotPosition, long epoch) {}

    private final ExecutionParts parts;
    private final SnapshotWriter snapshots;
    private final Executor executor;
    private final Effect.Install install;
    private final SnapshotFiles files;
    private final Path file;

    Installer(ExecutionParts parts, SnapshotWriter snapshots, Executor executor, Effect.Install install) {
        this.parts = parts;
        this.snapshots = snapshots;
        this.executor = executor;
        this.install = install;
        this.files = parts.disk().snapshots();
        this.file = files.file(install.manifest().epoch());
    }

    /** Returns null, and leaves the executor as it was, if the snapshot is missing or damaged. */
    @Nullable
    Result readWhole() throws IOException {
        if (!files.isIntact(install.manifest())) {
            return null;
        }
        parts.observer().entering(install.epoch());
        snapshots.restoring(install.manifest());
        try (InputStream in = new Uninterrupted(files.open(install.manifest()))) {
            executor.restore(install.epoch(), in);
        }
        return new Result(executor.position(), install.epoch().number());
    }

    /**
     * As {@link #readWhole}, for managed state.
     *
     * @param ownOnly whether the commits since the snapshot are out of reach, so that only the store's own position will do
     */
    @Nullable
    Result install(ManagedMachine<?, ?> machine, StateStorage storage, boolean ownOnly) throws IOException {
        boolean checkpoint = Files.isDirectory(file);
        OptionalLong position = StateStorage.positionOf(file);
        if (position.isEmpty() || (checkpoint && storage.wasDamaged())) {
            return null;
        }
        boolean fresh = executor.history().equals(Digest.ZERO);
        SavePoint point = fresh && storage.mayResume() && (checkpoint || files.isIntact(install.manifest()))
                ? storage.resume(machine, executor, this::canGoOnFrom)
                : null;
        if (point == null && ownOnly) {
            return null;
        }
        if (point == null && fresh && checkpoint) {
            point = storage.resetTo(machine, file) ? storage.resume(machine, executor, saved -> true) : null;
            if (point == null) {
                return null;
            }
        }
        if (point == null) {
            return readAndKeep(machine);
        }
        LOG.info(
                "the state goes on from position {} in epoch {}",
                point.position(),
                point.epoch().number());
        parts.observer().entering(point.epoch());
        snapshots.restoring(install.manifest());
        return new Result(position.getAsLong(), point.epoch().number());
    }

    // The store does not say whether it ran a command that operators have since ordered
    // to fail. And a replica signs such an order only while it stands before the command.
    private boolean canGoOnFrom(SavePoint point) {
        long held = parts.directions().holdAt();
        long epoch = install.epoch().number();
        return point.epoch().number() >= epoch
                && (held == 0 || held > point.position())
                && point.epoch().seedCommitment().equals(install.epoch().seedCommitment())
                && parts.directions().orders().stream()
                        .map(FailOrder::target)
                        .noneMatch(target -> target.epoch() >= epoch && target.position() <= point.position());
    }

    private @Nullable Result readAndKeep(ManagedMachine<?, ?> machine) throws IOException {
        Result result = readWhole();
        if (result != null) {
            executor.save();
            try (RowSnapshot rows = machine.restoredRows()) {
                if (rows != null && !Files.isDirectory(file)) {
                    files.replaceByCheckpoint(install.manifest(), rows);
                }
            }
        }
        return result;
    }

    /** An interrupt flag that the application has set would close the file. */
    private static final class Uninterrupted extends FilterInputStream {
        Uninterrupted(InputStream in) {
            super(in);
        }

        @Override
        public int read() throws IOException {
            Thread.interrupted();
            return in.read();
        }

        @Override
        public int read(byte[] bytes, int offset, int length) throws IOException {
            Thread.interrupted();
            return in.read(bytes, offset, length);
        }
    }
}
