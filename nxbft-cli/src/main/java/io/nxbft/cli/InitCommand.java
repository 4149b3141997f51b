package io.nxbft.cli;

import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.server.config.LocalFederation;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "init", description = "Write the files of a federation on this machine. Nothing is ever overwritten.")
final class InitCommand implements Runnable {
    @Option(names = "--local", required = true, paramLabel = "N", description = "The number of replicas, from 3 to 64.")
    int members;

    @Option(names = "--dir", required = true, paramLabel = "D", description = "Where to write.")
    Path folder = Path.of("");

    @Option(
            names = "--base-port",
            paramLabel = "P",
            description = "Replica i listens from P + 10i on (default: ${DEFAULT-VALUE}).")
    int basePort = 7400;

    @Option(names = "--enclave-process", description = "Run each enclave as a process of its own.")
    boolean enclaveProcess;

    @Mixin
    CharterOptions charter = new CharterOptions();

    @Override
    public void run() {
        LocalFederation federation = new LocalFederation(folder);
        federation.create(
                members,
                basePort,
                charter.application(),
                AttestationPolicy.SOFTWARE,
                charter.limits(),
                charter.rules());
        for (int i = 0; enclaveProcess && i < members; i++) {
            federation.configure(i, "[enclave]\nprocess = true");
        }
        System.out.println("Wrote " + federation.federationFile() + ", " + members + " replica folders and "
                + federation.client() + ".");
        System.out.println("Start each replica:  nxbft replica --dir " + federation.replica(0));
        System.out.println("Then try:            nxbft status --client " + federation.client());
    }
}
