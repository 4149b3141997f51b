package io.nxbft.server.execution;

import io.nxbft.api.Snapshot;
import io.nxbft.core.host.Event;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.Request;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.core.oversight.ResultTrail;
import io.nxbft.core.session.Executor;
import io.nxbft.core.session.Supervisor;
import io.nxbft.internal.client.JournalEntry;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.request.Reply;
import io.nxbft.internal.request.Statement;
import io.nxbft.server.disk.Journal;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Gives one executor the disk, the journal and the rest of the replica. */
final class ExecutorHost implements Executor.Host {
    private final ExecutionParts parts;
    private final CallWatch watch;
    private final SnapshotWriter snapshots;
    private final LongSupplier position;

    private volatile @Nullable ResultTrail trail;
    private long summedThrough;

    ExecutorHost(ExecutionParts parts, CallWatch watch, SnapshotWriter snapshots, LongSupplier position) {
        this.parts = parts;
        this.watch = watch;
        this.snapshots = snapshots;
        this.position = position;
    }

    /** The results since the last jump to a snapshot, or null before the first. */
    @Nullable
    ResultTrail trail() {
        return trail;
    }

    @Override
    public Supervisor supervisor() {
        return watch;
    }

    @Override
    public SignedVertex read(long epoch, Header vertex) {
        try {
            return parts.disk().read(epoch, vertex);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void executing(EpochRecord epoch) {
        parts.observer().entering(epoch);
        parts.disk().executing(epoch.number());
        parts.events().accept(new Event.Executing(epoch.number()));
    }

    @Override
    public boolean lastSnapshotExceeds(long bytes) {
        return snapshots.lastExceeds(bytes);
    }

    @Override
    public boolean awaitRoomForSnapshot() {
        return snapshots.awaitRoom();
    }

    @Override
    public void write(EpochRecord epoch, Snapshot state) {
        snapshots.start(epoch, position.getAsLong(), state);
    }

    @Override
    public InputStream inheritance(Digest digest) throws IOException {
        return parts.observer().inheritance(digest);
    }

    @Override
    public void ran(Request request, Reply reply, long timeMillis) {
        ResultTrail results = trail;
        if (results == null || reply.position() != summedThrough + 1) {
            results = new ResultTrail(ThreadLocalRandom.current().nextLong(), reply.position() - 1);
            trail = results;
        }
        summedThrough = position.getAsLong();
        results.add(summedThrough, request.principal(), reply.results());
        if (parts.journal() != null) {
            record(parts.journal(), request, reply, timeMillis);
        }
    }

    @Override
    public void witness(Statement statement, Charter signers, String collector) {
        parts.observer().witness(statement, signers, collector);
    }

    private void record(Journal journal, Request request, Reply reply, long timeMillis) {
        Decoder commands = request.commands();
        byte[] input = commands.raw(commands.remaining());
        try {
            // This replica may have run the command before the order came, and written other results from there on.
            if (watch.takeFailedByOrder()) {
                journal.forgetFrom(reply.position());
            }
            journal.append(new JournalEntry(reply.position(), timeMillis, request.principal(), input, reply.results()));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
