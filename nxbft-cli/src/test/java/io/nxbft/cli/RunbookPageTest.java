package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.server.Replica;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.sim.health.HealthInvariant;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the commands of the runbook's sections as they stand on the page. Only hosts, ports and the working folder differ. */
class RunbookPageTest {
    private static final List<String> NAMES = List.of("north", "south", "west");

    @TempDir
    Path root;

    private final int basePort = LocalFederation.freeBasePort(3);
    private final List<Replica> replicas = new ArrayList<>();

    @AfterEach
    void stop() {
        replicas.forEach(Replica::close);
        replicas.clear();
    }

    @Test
    void foundBackUpAndRestoreAllMembersWithTheirOldKeys() throws Exception {
        Cli.assumeCurl();
        follow("## Found a federation", NAMES);
        for (String name : NAMES) {
            visit();
            follow("## Back up", List.of(name));
        }
        assertThat(visit()).isEqualTo("7");
        stop();
        NAMES.forEach(name -> LocalFederation.delete(root.resolve(name).resolve("data")));
        Files.createDirectories(root.resolve("north/data/lost+found"));

        follow("### Every disk is lost", NAMES);

        assertThat(visit()).as("one more than the newest backup has").isEqualTo("7");
        assertThat(NAMES).map(name -> HealthInvariant.check(root.resolve(name))).containsOnly(HealthInvariant.ANSWERS);
    }

    private String visit() {
        return Cli.ok("kv", "add", "visits", 1, "--client", root.resolve("west"))
                .strip();
    }

    private void follow(String heading, List<String> operators) throws Exception {
        List<String> commands = Files.readAllLines(Path.of("../docs/operations.md")).stream()
                .dropWhile(line -> !line.equals(heading))
                .skip(1)
                .takeWhile(line -> !line.startsWith("#"))
                .map(String::strip)
                .filter(line -> line.matches("(nxbft|cp|curl) .*"))
                .toList();
        assertThat(commands).isNotEmpty();
        for (String command : commands) {
            for (String name : command.contains("south") ? List.of("north") : operators) {
                run(command.replace("north", name), basePort + 10 * NAMES.indexOf(name));
            }
            for (Replica replica : replicas) {
                assertThat(replica.awaitActive(Duration.ofMinutes(2)))
                        .as("%s", replica.status())
                        .isTrue();
            }
        }
    }

    private void run(String command, int port) throws Exception {
        String local = command.replaceAll("replica\\.\\w+\\.example", "127.0.0.1")
                        .replace(":7402", ":" + (port + 2))
                        .replace("'", "")
                + (command.contains("operator init")
                        ? " --base-port " + port
                        : command.contains("assemble") ? " --out federation.toml" : "");
        List<String> words = new ArrayList<>(List.of(local.split(" +")));
        for (int i = 1; i < words.size(); i++) {
            if (words.get(i).matches(".*\\.(toml|pem)|backups/.*")
                    || words.get(i - 1).matches("--dir|--out")) {
                words.set(i, root.resolve(words.get(i)).toString());
            }
        }
        if (words.get(0).equals("cp")) {
            Files.copy(Path.of(words.get(1)), Path.of(words.get(2)));
        } else if (words.get(0).equals("curl")) {
            words.addAll(List.of("--silent", "--show-error", "--fail", "--noproxy", "*"));
            Process curl = new ProcessBuilder(words).redirectErrorStream(true).start();
            assertThat(new String(curl.getInputStream().readAllBytes(), StandardCharsets.UTF_8))
                    .matches("\\d");
        } else if (words.get(1).equals("replica")) {
            replicas.add(Replica.start(Path.of(words.get(3))));
        } else {
            Cli.ok(words.subList(1, words.size()).toArray());
        }
    }
}
