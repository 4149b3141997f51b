package io.nxbft.lab.wan;

import io.nxbft.api.ConfigurationException;
import io.nxbft.lab.tools.Programs;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Model.CommandSpec;

/** Moves a command of the lab into a new network namespace, so that it can neither change nor reach the machine's network. */
public final class Isolation {
    private static final String INSIDE = "nxbft.lab.isolated";

    private Isolation() {}

    public static boolean isInside() {
        return Boolean.getBoolean(INSIDE);
    }

    /** Runs the same command line again inside, and returns its exit status. */
    public static int rerun(CommandSpec command) throws IOException, InterruptedException {
        if (!System.getProperty("os.name").equals("Linux") || !Programs.isRoot()) {
            throw new ConfigurationException("network namespaces need Linux and root; 'run --rtt' alone needs neither");
        }
        Programs.require("unshare", "util-linux");
        Programs.require("ip", "iproute2");
        Programs.require("sysctl", "procps");
        Programs.require("cc", "build-essential");
        Programs.run(List.of("unshare", "--net", "true"));
        List<String> words = new ArrayList<>(List.of(
                "unshare",
                "--net",
                Path.of(System.getProperty("java.home"), "bin", "java").toString()));
        words.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
        words.addAll(List.of(
                "-D" + INSIDE + "=true",
                "-cp",
                System.getProperty("java.class.path"),
                command.root().userObject().getClass().getName()));
        words.addAll(command.root().commandLine().getParseResult().originalArgs());
        Process inside = new ProcessBuilder(words).inheritIO().start();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            inside.destroy();
            inside.onExit().join();
        }));
        return inside.waitFor();
    }
}
