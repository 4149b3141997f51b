package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.client.EventStream;
import io.nxbft.client.ExecutedCommand;
import io.nxbft.client.Follower;
import io.nxbft.client.KeyValueChange;
import io.nxbft.client.KeyValueClient;
import io.nxbft.client.NxbftClient;
import io.nxbft.client.TopicEvent;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.server.Replica;
import io.nxbft.server.config.LocalFederation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import java.util.zip.ZipOutputStream;

/** A federation of the built-in store that is kept as a fixture, and what its clients see, as lines of text. */
final class StoredFederation implements AutoCloseable {
    static final Duration PATIENCE = Duration.ofMinutes(2);

    /** The keys with this prefix do not expire before anyone opens the fixture. */
    static final String KEPT = "kept/";

    /** This key's timer is still set when the federation stops. */
    static final String BRIEF = "brief";

    final LocalFederation files;
    private final Map<Integer, Replica> replicas = new TreeMap<>();

    StoredFederation(Path folder) {
        files = new LocalFederation(folder);
    }

    static void unpack(Path archive, Path folder) throws IOException {
        try (ZipInputStream zip = new ZipInputStream(Files.newInputStream(archive))) {
            for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
                Files.createDirectories(folder.resolve(entry.getName()).getParent());
                Files.copy(zip, folder.resolve(entry.getName()));
            }
        }
    }

    /** Leaves out spare files, and RocksDB's diagnostics, which describe the machine. */
    void pack(Path archive) throws IOException {
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(archive));
                Stream<Path> all = Files.walk(files.folder())) {
            for (Path file : all.filter(Files::isRegularFile).sorted().toList()) {
                if (!file.getFileName().toString().matches("LOG(\\..*)?|.*\\.spare")) {
                    zip.putNextEntry(
                            new ZipEntry(files.folder().relativize(file).toString()));
                    Files.copy(file, zip);
                }
            }
        }
    }

    /** The three that are members when it stops. */
    List<Path> operators() {
        return IntStream.range(0, 3).mapToObj(files::replica).toList();
    }

    Path file(String name) {
        return files.folder().resolve(name);
    }

    Replica replica(int index) {
        return replicas.get(index);
    }

    /** Starts these members, anew if they are running, and waits for them. */
    void start(int... members) throws InterruptedException {
        for (int member : members) {
            if (replicas.containsKey(member)) {
                replicas.remove(member).close();
            }
            replicas.put(member, Replica.start(files.replica(member)));
        }
        for (int member : members) {
            assertThat(replica(member).awaitActive(PATIENCE))
                    .as("%s", replica(member).status())
                    .isTrue();
        }
    }

    /** The keys with their versions and values, and the permissions. */
    static List<String> state(NxbftClient client) {
        KeyValueClient store = new KeyValueClient(client);
        List<String> lines = new ArrayList<>();
        for (String key : store.list(KEPT, "", 100).keys()) {
            KeyValueClient.Entry entry = store.get(key).orElseThrow();
            lines.add(key + " " + entry.version() + " " + text(entry.value()));
        }
        new TreeMap<>(store.permissions())
                .forEach((prefix, rights) -> lines.add(prefix + " "
                        + Stream.of(rights.readers(), rights.writers(), rights.owners())
                                .map(TreeSet::new)
                                .toList()));
        return lines;
    }

    /** The events of the commands through this position. */
    static List<String> events(NxbftClient client, long through) {
        EventStream<KeyValueChange> stream = new KeyValueClient(client).watch("", EventStream.OLDEST);
        List<String> lines = new ArrayList<>();
        while (true) {
            for (TopicEvent<KeyValueChange> event : more(() -> stream.next(PATIENCE))) {
                KeyValueChange change = event.value();
                lines.add(event.sequence() + " " + event.position() + " " + event.time() + " " + change.kind() + " "
                        + change.key() + " " + change.version() + " " + text(change.value()));
                if (event.position() >= through) {
                    return lines;
                }
            }
        }
    }

    /** The commands at these positions, each with its time and its reply. */
    static List<String> replies(NxbftClient client, long from, long through) {
        Follower follower = client.follow(from);
        List<ExecutedCommand> commands = new ArrayList<>();
        while (follower.position() <= through) {
            commands.addAll(more(() -> follower.next(PATIENCE)));
        }
        return commands.stream()
                .filter(one -> one.position() <= through)
                .map(one -> one.position() + " " + one.time() + " " + one.principal() + " " + text(one.command())
                        + (one.failed() ? " failed " : " gave ") + text(one.result()))
                .toList();
    }

    private static <T> List<T> more(Supplier<List<T>> source) {
        List<T> page = source.get();
        assertThat(page).as("what follows").isNotEmpty();
        return page;
    }

    private static String text(byte[] bytes) {
        return bytes.length > 200
                ? "sha256:" + Digest.of(bytes)
                : "0x" + HexFormat.of().formatHex(bytes);
    }

    @Override
    public void close() {
        replicas.values().forEach(Replica::close);
        replicas.clear();
    }
}
