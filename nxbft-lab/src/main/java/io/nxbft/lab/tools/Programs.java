package io.nxbft.lab.tools;

import io.nxbft.api.ConfigurationException;
import io.nxbft.cli.Failure;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds programs, gets them from Debian's packages if they are missing, and runs them. */
public final class Programs {
    private Programs() {}

    /** Makes sure that a program is on the path. As root it installs the package, and otherwise says how to. */
    public static void require(String program, String debianPackage) {
        if (find(program) != null) {
            return;
        }
        if (!isRoot() || find("apt-get") == null) {
            throw new ConfigurationException(program + " was not found; install it, on Debian as " + debianPackage);
        }
        System.err.println("installing " + debianPackage);
        run(List.of("apt-get", "update", "-qq"));
        run(List.of("apt-get", "install", "-y", "-qq", debianPackage));
    }

    /** A server's program. If it is missing, its package is only unpacked, since installing it would start a service. */
    public static Path server(String program, String debianPackage, Path folder) {
        Path installed = find(program);
        if (installed != null) {
            return installed;
        }
        if (find("apt-get") == null) {
            throw new ConfigurationException(program + " was not found; put it on the PATH");
        }
        System.err.println("unpacking " + debianPackage);
        if (isRoot()) {
            run(List.of("apt-get", "update", "-qq"));
        }
        run(List.of(
                "sh",
                "-c",
                "cd \"$0\" && apt-get download -qq \"$1\" && dpkg -x \"$1\"_*.deb unpacked",
                folder.toString(),
                debianPackage));
        return folder.resolve("unpacked/usr/bin").resolve(program);
    }

    public static boolean isRoot() {
        return System.getProperty("user.name").equals("root");
    }

    /** Runs a command to its end and returns what it printed. A failure is reported in its own words. */
    public static String run(List<String> command) {
        try {
            Process process =
                    new ProcessBuilder(command).redirectErrorStream(true).start();
            process.getOutputStream().close();
            String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8).strip();
            if (process.onExit().join().exitValue() != 0) {
                throw new Failure("'" + String.join(" ", command) + "' failed: " + output);
            }
            return output;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static @Nullable Path find(String program) {
        return Stream.of(Objects.requireNonNullElse(System.getenv("PATH"), "").split(File.pathSeparator))
                .map(folder -> Path.of(folder, program))
                .filter(Files::isExecutable)
                .findFirst()
                .orElse(null);
    }
}
