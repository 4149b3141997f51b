package io.nxbft.cli.startup;

import io.nxbft.cli.Main;
import io.nxbft.server.Replica;
import io.nxbft.server.config.LocalFederation;
import java.nio.file.Path;
import java.util.stream.IntStream;

/** Does what replicas and clients usually do, on loopback, so that the JVM can list the classes that this takes. */
public final class Rehearsal {
    private static final int MEMBERS = 3;

    private Rehearsal() {}

    /** The argument is a folder for the federation. */
    public static void main(String[] arguments) {
        LocalFederation files = new LocalFederation(Path.of(arguments[0]));
        String client = "--client=" + files.client();
        run(
                "init",
                "--local=" + MEMBERS,
                "--dir=" + files.folder(),
                "--base-port=" + LocalFederation.freeBasePort(MEMBERS));
        run("replica", "--help");
        IntStream.range(0, MEMBERS).forEach(member -> Replica.start(files.replica(member)));
        run("kv", "put", "key", "value", client, "--timeout=60");
        run("kv", "get", "key", client);
        run("kv", "list", client);
        // A member may still be starting, which is no reason to give up.
        Main.execute("status", client);
        System.exit(0);
    }

    private static void run(String... arguments) {
        if (Main.execute(arguments) != 0) {
            System.exit(1);
        }
    }
}
