package io.nxbft.lab.model;

import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Stored;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.SignedVertex;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.TreeSet;

/** A member's data. Only the newest epochs are kept, as on a real disk. */
final class MemoryFolder {
    private record Place(long epoch, int member, int counter) {}

    private final Map<String, byte[]> blobs = new TreeMap<>();
    private final NavigableMap<Long, Map<Place, SignedVertex>> logs = new TreeMap<>();
    private final NavigableMap<Long, byte[]> snapshots = new TreeMap<>();

    Stored open() {
        return new Stored(new TreeMap<>(blobs), new TreeSet<>(logs.keySet()));
    }

    void write(Effect.Disk effect) {
        if (effect instanceof Effect.Append append) {
            SignedVertex vertex = append.vertex();
            logs.computeIfAbsent(vertex.epoch(), unused -> new LinkedHashMap<>())
                    .put(
                            new Place(
                                    vertex.epoch(),
                                    vertex.header().member(),
                                    vertex.header().counter()),
                            vertex);
        } else if (effect instanceof Effect.Store store) {
            blobs.put(store.name(), store.content());
        } else if (effect instanceof Effect.Erase erase) {
            blobs.remove(erase.name());
        } else if (effect instanceof Effect.Prune prune) {
            logs.headMap(prune.logsBelow()).clear();
            snapshots.headMap(prune.snapshotsBelow()).clear();
        }
    }

    List<SignedVertex> log(long epoch) {
        return List.copyOf(logs.getOrDefault(epoch, Map.of()).values());
    }

    SignedVertex read(long epoch, Header header) {
        return Objects.requireNonNull(
                logs.getOrDefault(epoch, Map.of()).get(new Place(epoch, header.member(), header.counter())));
    }

    NavigableMap<Long, byte[]> snapshots() {
        return snapshots;
    }
}
