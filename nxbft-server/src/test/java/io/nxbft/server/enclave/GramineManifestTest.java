package io.nxbft.server.enclave;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.tomlj.Toml;
import org.tomlj.TomlParseResult;

class GramineManifestTest {
    @Test
    void theManifestLeavesNothingToTheHost() throws IOException {
        TomlParseResult manifest = Toml.parse(Path.of("../gramine/nxbft-enclave.manifest.template"));
        assertThat(manifest.errors()).isEmpty();

        assertThat(manifest.dottedKeySet())
                .noneMatch(key -> key.matches(".*(insecure|allowed_|passthrough|experimental|_src_file|seal_key).*"));
        assertThat(manifest.getBoolean("sgx.debug")).isFalse();
        assertThat(manifest.getBoolean("sys.disallow_subprocesses")).isTrue();
        assertThat(manifest.getString("sgx.remote_attestation")).isEqualTo("dcap");
        assertThat(manifest.getString("sgx.file_check_policy")).isEqualTo("strict");
        assertThat(manifest.getString("loader.log_level")).isEqualTo("error");
        assertThat(manifest.getArray("loader.argv").toList())
                .contains("-XX:+DisableAttachMechanism")
                .endsWith("-jar", "/enclave.jar", "sgx", "/dev/attestation");
    }

    @Test
    void gramineRunsOutsideTheProcessGroupThatCtrlCReaches(@TempDir Path folder) throws Exception {
        // It prints its process id and that of its group.
        Path gramine =
                Files.writeString(folder.resolve("gramine-sgx"), "#!/bin/sh\nexec cut -d' ' -f1,5 /proc/self/stat\n");
        assertThat(gramine.toFile().setExecutable(true)).isTrue();
        ProcessBuilder launch = new ProcessBuilder("../gramine/run");
        launch.environment().put("PATH", folder + ":" + System.getenv("PATH"));

        Process run = launch.start();

        assertThat(run.getInputStream()).hasContent(run.pid() + " " + run.pid());
    }
}
