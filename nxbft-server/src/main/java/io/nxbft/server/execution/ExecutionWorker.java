package io.nxbft.server.execution;

import io.nxbft.api.Principal;
import io.nxbft.api.Snapshot;
import io.nxbft.api.StateMachine;
import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Event;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.Manifest;
import io.nxbft.core.message.Request;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.core.session.Executor;
import io.nxbft.core.session.Governance;
import io.nxbft.internal.client.JournalEntry;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.request.Reply;
import io.nxbft.internal.request.Statement;
import io.nxbft.server.disk.DiskWorker;
import io.nxbft.server.disk.Journal;
import io.nxbft.server.threads.Threads;
import io.nxbft.server.threads.Worker;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Hosts the core's executor. The core bounds the queue, to a few epochs of commits without their payloads. */
public final class ExecutionWorker implements AutoCloseable {
    /** How far the application has come. */
    public record Executed(long position, Digest history, long timeMillis, int sessions) {}

    /** Hears, on the executor's thread, what the rest of the replica must act on. */
    public interface Observer {
        /** May throw, to keep the epoch from being executed. */
        void entering(EpochRecord epoch);

        void governed(Governance.View view);

        InputStream inheritance(Digest digest) throws IOException;

        void witness(Statement statement, Charter signers, String collector);
    }

    private final DiskWorker disk;
    private final @Nullable Journal journal;
    private final Consumer<Event> events;
    private final Observer observer;
    private final SnapshotWriter snapshots;
    private final Executor executor;
    private final Worker<Worker.Task> worker;

    private Governance.View governance;
    private volatile Executed executed = new Executed(0, Digest.ZERO, 0, 0);
    private volatile boolean closed;

    public ExecutionWorker(
            StateMachine machine,
            DiskWorker disk,
            @Nullable Journal journal,
            Threads threads,
            Consumer<Event> events,
            Observer observer) {
        this.disk = disk;
        this.journal = journal;
        this.events = events;
        this.observer = observer;
        this.snapshots = new SnapshotWriter(disk.snapshots(), threads, events);
        this.executor = new Executor(machine, new Host());
        this.governance = executor.governance();
        this.worker = new Worker<>(threads, "executor", task -> {
            if (!closed) {
                task.run();
            }
        });
    }

    public void submit(Effect.Execution effect) {
        worker.add(() -> perform(effect));
        worker.wake();
    }

    public void query(Principal principal, byte[] query, Consumer<Reply> result) {
        worker.add(() -> result.accept(executor.query(principal, query)));
        worker.wake();
    }

    public Executed executed() {
        return executed;
    }

    /** Drops what is queued: it is in the log, and the next start replays it. */
    @Override
    public void close() {
        closed = true;
        snapshots.cancel();
        worker.finish();
        snapshots.close();
    }

    private void perform(Effect.Execution effect) throws IOException {
        if (effect instanceof Effect.Execute execute) {
            executor.execute(execute.commit());
        } else if (effect instanceof Effect.Install install) {
            events.accept(new Event.Installed(install.epoch().number(), install(install.epoch(), install.manifest())));
        }
        executed =
                new Executed(executor.position(), executor.history(), executor.timeMillis(), executor.sessionCount());
        if (!executor.governance().equals(governance)) {
            governance = executor.governance();
            observer.governed(governance);
        }
    }

    private boolean install(EpochRecord epoch, Manifest manifest) throws IOException {
        if (!disk.snapshots().isIntact(manifest)) {
            return false;
        }
        observer.entering(epoch);
        snapshots.restoring(manifest);
        if (!closed) {
            try (InputStream in = disk.snapshots().open(manifest)) {
                executor.restore(epoch, in);
            }
            disk.executing(epoch.number());
            if (journal != null) {
                journal.resumeAt(executor.position() + 1);
            }
        }
        return true;
    }

    private final class Host implements Executor.Host {
        @Override
        public SignedVertex read(long epoch, Header vertex) {
            try {
                return disk.read(epoch, vertex);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        @Override
        public void executing(EpochRecord epoch) {
            observer.entering(epoch);
            disk.executing(epoch.number());
            events.accept(new Event.Executing(epoch.number()));
        }

        @Override
        public boolean lastSnapshotExceeds(long bytes) {
            return snapshots.lastExceeds(bytes);
        }

        @Override
        public void write(EpochRecord epoch, Snapshot state) {
            snapshots.start(epoch, state);
        }

        @Override
        public InputStream inheritance(Digest digest) throws IOException {
            return observer.inheritance(digest);
        }

        @Override
        public void ran(Request request, Reply reply, long timeMillis) {
            if (journal != null) {
                Decoder commands = request.commands();
                byte[] input = commands.raw(commands.remaining());
                try {
                    journal.append(new JournalEntry(
                            reply.position(), timeMillis, request.principal(), input, reply.results()));
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
        }

        @Override
        public void witness(Statement statement, Charter signers, String collector) {
            observer.witness(statement, signers, collector);
        }
    }
}
