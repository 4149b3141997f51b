package io.nxbft.cli.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FaultyDiskTest {
    @Test
    void aPowerCutLeavesOnlySyncedContentUnderSyncedNames(@TempDir Path operator) throws IOException {
        Files.writeString(Files.createDirectory(operator.resolve("data")).resolve("old"), "found");
        Path data = new FaultyDisk(operator).folder().resolve("data");
        sync(Files.writeString(data.resolve("kept"), "synced"));
        Files.writeString(data.resolve("hollow"), "never synced");
        sync(data);
        Files.writeString(data.resolve("kept"), "later", StandardOpenOption.WRITE);
        sync(Files.writeString(data.resolve("nameless"), "synced, but its folder is not"));
        Files.move(data.resolve("old"), data.resolve("renamed"));

        FaultyDisk.losePower(operator);

        Path after = operator.resolve("data");
        assertThat(after.toFile().list()).containsExactlyInAnyOrder("old", "kept", "hollow");
        assertThat(after.resolve("old")).hasContent("found");
        assertThat(after.resolve("kept")).hasContent("synced");
        assertThat(after.resolve("hollow")).isEmptyFile();
    }

    private static void sync(Path path) throws IOException {
        try (FileChannel channel = FileChannel.open(path)) {
            channel.force(true);
        }
    }
}
