package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.server.config.LocalFederation;
import io.nxbft.server.disk.Logs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Files that somebody deletes. */
class DeletedFilesTest {
    @TempDir
    Path root;

    @Test
    void deletedLogsStopRunningMembersAndNeverPassForAnEmptyStore() throws Exception {
        try (Embedded federation = new Embedded(root)) {
            federation.startAll();
            federation.kv("put", "k", "kept");
            for (int i = 0; i < 3; i++) {
                Files.delete(newestLog(federation, i));
            }
            federation.await(
                    "all to stop",
                    () -> IntStream.range(0, 3)
                            .allMatch(i -> federation.replica(i).stopped().isDone()));
            assertThat(federation.health()).containsOnly("disk");
            assertThat(federation.replica(1).status().detail()).contains(".log was deleted");
            federation.stopAll();
            federation.startAll();
            assertThat(federation.kv("get", "k"))
                    .as("the open logs were put back")
                    .isEqualTo("kept");

            federation.kv("put", "k", "newer");
            federation.stopAll();
            List<Path> logs = List.of(newestLog(federation, 0), newestLog(federation, 1), newestLog(federation, 2));
            Path saved = Files.move(logs.get(0), root.resolve("saved"));
            Files.delete(logs.get(1));
            Files.write(logs.get(2), new byte[0]);
            federation.startRest();
            assertThat(federation.replica(0).awaitActive(Duration.ofSeconds(1))).isFalse();
            assertThat(federation.health()).containsOnly("disk");
            assertThat(federation.replica(2).status().detail())
                    .contains("has been deleted from this member's data folder");

            // With one whole log back, the operator of a second decides to do without its own.
            federation.stopAll();
            Files.move(saved, logs.get(0), StandardCopyOption.REPLACE_EXISTING);
            LocalFederation.delete(federation.data(1));
            federation.startAll();
            assertThat(federation.kv("get", "k")).isEqualTo("newer");
        }
    }

    private static Path newestLog(Embedded federation, int replica) throws IOException {
        return Logs.files(federation.data(replica).resolve("log")).lastEntry().getValue();
    }
}
