package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

/** People type the commands that messages and the manual tell them to. */
class QuotedCommandsTest {
    private static final Pattern QUOTED = Pattern.compile("(?m)(?:^ *|['`]|: +|bin/)nxbft ([a-z][^'`\"#|\\n]*)");

    private final CommandLine root = new CommandLine(new Main());

    @Test
    void everyQuotedCommandAndOptionExists() throws IOException {
        List<String> unknown = new ArrayList<>();
        int seen = 0;
        for (Path file : files()) {
            for (Matcher quoted = QUOTED.matcher(Files.readString(file)); quoted.find(); seen++) {
                if (!exists(quoted.group(1).strip().split(" +"))) {
                    unknown.add(file.getFileName() + ": nxbft " + quoted.group(1));
                }
            }
        }

        assertThat(seen).isGreaterThan(100);
        assertThat(unknown).isEmpty();
    }

    private boolean exists(String[] words) {
        CommandLine command = root;
        for (String word : words) {
            if (word.startsWith("--")) {
                if (command.getCommandSpec().findOption(word.split("=", 2)[0]) == null) {
                    return false;
                }
            } else if (!command.getSubcommands().isEmpty()) {
                command = command.getSubcommands().get(word);
                if (command == null) {
                    return false;
                }
            }
        }
        return true;
    }

    private static List<Path> files() throws IOException {
        List<Path> files = new ArrayList<>(List.of(Path.of("../README.md")));
        try (Stream<Path> top = Files.list(Path.of(".."))) {
            for (Path folder : top.map(one -> one.endsWith("docs") ? one : one.resolve("src/main"))
                    .filter(Files::isDirectory)
                    .toList()) {
                try (Stream<Path> all = Files.walk(folder)) {
                    all.filter(file -> file.toString().matches(".*\\.(md|java)"))
                            .forEach(files::add);
                }
            }
        }
        return files;
    }
}
