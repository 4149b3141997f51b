package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.cli.load.Demand;
import io.nxbft.cli.load.LoadOptions;
import io.nxbft.cli.load.Meter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BenchUsageTest {
    @TempDir
    Path folder;

    @Test
    void aWrongNumberOfClientsIsNamed() {
        for (int clients : new int[] {0, -1, 20_001}) {
            assertThat(refusal("--clients", clients)).hasLineCount(1).contains("--clients must be from 1 to 20000");
        }
        assertThat(refusal("--clients", 8, "--in-flight", 2)).hasLineCount(1).contains("raise --in-flight to 8");
    }

    @Test
    void aLoadThatCannotBeHeldIsRefused() {
        assertThat(refusal("--rate", "Infinity")).hasLineCount(1).contains("--rate");
        for (String option : new String[] {"--in-flight", "--sweep"}) {
            assertThat(refusal(option, Integer.MAX_VALUE)).hasLineCount(1).contains(option, "-Xmx");
        }
    }

    @Test
    void aHeapThatIsNoSizeIsRefused() {
        for (String heap : new String[] {"512MB", "0", "-1g", "1.5g", "512"}) {
            assertThat(refusal("--heap", heap)).hasLineCount(1).contains("--heap", "512m");
        }
        assertThat(refusal("--heap", "1G")).contains("is not a folder");
    }

    @Test
    void aResultThatCannotBeWrittenIsRefusedBeforeTheRun() {
        assertThat(refusal("--json", folder)).hasLineCount(1).contains("is a folder", "--json");
        // Permissions would not stop root.
        assertThat(refusal("--json", folder.resolve("n".repeat(300))))
                .hasLineCount(1)
                .contains("cannot write", "--json");
        assertThat(refusal("--json", folder.resolve("fine.json"))).contains("is not a folder");
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void aResultGoesThroughALinkInsteadOfReplacingIt() throws IOException {
        Path target = Files.createFile(folder.resolve("target"));
        LoadOptions options = new LoadOptions();
        options.json = Files.createSymbolicLink(folder.resolve("stdout"), target);

        options.check();
        options.report(
                "nxbft", new LoadOptions.Result(new Meter().take(), List.of(), Demand.of(0, 1, 1), 0, "", Map.of()));

        assertThat(options.json).isSymbolicLink();
        assertThat(target).content().contains("throughput", "p50Ms", "p99Ms", "errors");
    }

    @Test
    void optionsThatARunningFederationIgnoresAreNamed() {
        assertThat(refusal("--enclave-process")).contains("--enclave-process and --setting have no effect");
        assertThat(refusal("--setting", "pacing.min_batch=1")).contains("have no effect");
        assertThat(refusal()).doesNotContain("no effect");
    }

    @Test
    void aNegativeNumberOfKeysIsRefused() {
        assertThat(refusal("--keys", -1)).contains("--keys cannot be negative");
    }

    /** The client's folder is missing, so a mistake that is overlooked starts no load. */
    private String refusal(Object... options) {
        return Cli.fails(
                2,
                Stream.concat(Stream.of("bench", "--client", folder.resolve("none")), Stream.of(options))
                        .toArray());
    }
}
