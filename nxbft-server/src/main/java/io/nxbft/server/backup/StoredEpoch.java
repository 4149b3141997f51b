package io.nxbft.server.backup;

import io.nxbft.core.epoch.Chain;
import io.nxbft.core.epoch.EpochAudit;
import io.nxbft.core.host.Stored;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.Message;
import io.nxbft.core.message.Request;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.core.snapshot.SnapshotCatalog;
import io.nxbft.internal.federation.Certificate;
import io.nxbft.internal.request.Batch;
import io.nxbft.server.disk.DataFolder;
import io.nxbft.server.disk.LogReader;
import io.nxbft.server.disk.Logs;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One epoch's log in a backup, read and checked, from which its commits can be had. */
final class StoredEpoch implements AutoCloseable {
    final Certificate certificate;
    final EpochAudit audit;

    private record Place(long offset, long commandBatches) {}

    private final Map<List<Integer>, Place> places = new HashMap<>();
    private final @Nullable LogReader reader;

    StoredEpoch(Path backup, Certificate certificate) throws IOException {
        this.certificate = certificate;
        this.audit = new EpochAudit(certificate.record());
        Path file = Logs.files(backup.resolve(DataFolder.LOG)).get(certificate.number());
        this.reader = file == null ? null : new LogReader(file);
        try {
            if (reader != null) {
                index(reader, Objects.requireNonNull(file));
            }
        } catch (IOException | RuntimeException e) {
            close();
            throw e;
        }
    }

    /** The records that follow the newest snapshot, or the founding, each the parent of the next. */
    static List<Certificate> chain(Stored stored) {
        NavigableMap<Long, Certificate> known = Chain.stored(stored);
        Map.Entry<Long, Message.CertifiedSnapshot> snapshot =
                SnapshotCatalog.stored(stored).lastEntry();
        if (snapshot != null) {
            known.putIfAbsent(snapshot.getKey(), snapshot.getValue().epoch());
        }
        // A member that was catching up knows of newer records than it can link to its own.
        for (Certificate newest : known.descendingMap().values()) {
            Deque<Certificate> chain = new ArrayDeque<>();
            for (Certificate step = newest;
                    step != null;
                    step = known.get(step.record().parent().epoch())) {
                chain.addFirst(step);
                if (snapshot == null ? step.record().parent().epoch() == 0 : step.number() == snapshot.getKey()) {
                    return List.copyOf(chain);
                }
            }
        }
        return List.of();
    }

    /** How many batches in the log, ordered or not, could change the application's state. */
    long commandBatches() {
        return places.values().stream().mapToLong(Place::commandBatches).sum();
    }

    long commandBatches(Header vertex) {
        return place(vertex).commandBatches;
    }

    SignedVertex read(Header header) {
        try {
            long offset = place(header).offset;
            return Objects.requireNonNull(
                    Objects.requireNonNull(reader).at(offset), "the backup has changed while it was read");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() throws IOException {
        if (reader != null) {
            reader.close();
        }
    }

    private void index(LogReader log, Path file) throws IOException {
        long offset = log.position();
        for (SignedVertex vertex = log.next(); vertex != null; vertex = log.next()) {
            String wrong = audit.add(vertex);
            if (wrong != null) {
                throw new Audit.Finding(file + ", at byte " + offset, wrong);
            }
            long batches = vertex.requests().stream()
                    .map(Request::batch)
                    .filter(batch -> batch.count() > 0 && !batch.has(Batch.GOVERNANCE) && !batch.has(Batch.READ))
                    .count();
            places.put(List.of(vertex.header().member(), vertex.header().counter()), new Place(offset, batches));
            offset = log.position();
        }
    }

    private Place place(Header vertex) {
        return Objects.requireNonNull(places.get(List.of(vertex.member(), vertex.counter())));
    }
}
