package io.nxbft.cli;

import io.nxbft.cli.process.Processes;
import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Member;
import io.nxbft.net.config.FederationFile;
import io.nxbft.net.config.Section;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.server.monitor.StatusJson;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "dev", description = "Run a local federation until Ctrl-C.")
final class DevCommand implements Callable<Integer> {
    @Option(names = "--replicas", paramLabel = "N", description = "For a new federation (default: ${DEFAULT-VALUE}).")
    int replicas = 3;

    @Option(
            names = "--dir",
            paramLabel = "D",
            description = "Keep the federation here, and resume it next time. By default it is temporary.")
    @Nullable
    Path folder;

    @Option(names = "--base-port", paramLabel = "P", description = "For a new federation (default: ${DEFAULT-VALUE}).")
    int basePort = 7400;

    @Option(
            names = "--jar",
            paramLabel = "FILE",
            description = "The jar of your own application, for a new federation.")
    @Nullable
    Path jar;

    @Mixin
    CharterOptions options = new CharterOptions();

    @Override
    public Integer call() throws InterruptedException {
        try (Processes processes =
                folder == null ? Processes.temporary(List.of()) : new Processes(folder, false, List.of())) {
            LocalFederation federation = processes.federation();
            // Replicas that hold the ports would answer for these, and pass for them.
            if (Files.exists(federation.federationFile())) {
                federation.requireFree();
            } else {
                LocalFederation.requireFree(replicas, basePort);
                federation.create(
                        replicas,
                        basePort,
                        options.application(),
                        AttestationPolicy.SOFTWARE,
                        options.limits(),
                        options.rules());
                for (int i = 0; jar != null && i < replicas; i++) {
                    federation.configure(
                            i,
                            "[application]\njar = "
                                    + Section.quote(jar.toAbsolutePath().toString()));
                }
            }
            processes.startAll();
            describe(federation, FederationFile.read(federation.federationFile()));
            new CountDownLatch(1).await();
        }
        return 0;
    }

    private static void describe(LocalFederation federation, Charter charter) {
        System.out.println(
                "A federation of " + charter.size() + " runs " + charter.application() + " in " + federation.folder());
        System.out.println(
                "Note that " + StatusJson.enclaveNote(charter.policy().platform()) + ".\n");
        for (int i = 0; i < charter.size(); i++) {
            Member member = charter.members().get(i);
            System.out.printf(
                    "  %-11s library %s   HTTP https://%s   dashboard http://%s/%n",
                    member.name(),
                    member.clients(),
                    member.http(),
                    ReplicaConfig.read(federation.replica(i)).listen().monitor());
        }
        IntFunction<String> file = i -> "'"
                + federation
                        .client()
                        .toAbsolutePath()
                        .resolve(List.of("ca.pem", "cert.pem", "key.pem").get(i)) + "'";
        String curl = "curl --cacert " + file.apply(0) + " --cert " + file.apply(1) + " --key " + file.apply(2);
        String base = " https://" + charter.members().get(0).http();
        System.out.println(
                "\nTry:\n  " + curl
                        + (charter.application().name().equals("kv")
                                ? " -X POST '" + base.strip() + "/v1/kv/visits?add=1'"
                                : " --data-binary hello" + base
                                        + "/v1/commands\n    (with a command of the application in place of hello; a managed service takes JSON)"));
        System.out.println(
                "  nxbft status --client '" + federation.client().toAbsolutePath() + "'\n\nCtrl-C stops it.");
    }
}
