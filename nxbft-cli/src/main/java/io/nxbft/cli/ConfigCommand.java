package io.nxbft.cli;

import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.net.config.FederationFile;
import io.nxbft.net.config.Pem;
import io.nxbft.server.config.FolderCheck;
import io.nxbft.server.config.OperatorFolder;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.server.config.Services;
import io.nxbft.server.monitor.StatusJson;
import java.time.Instant;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "config", description = "Look at a replica's configuration.")
final class ConfigCommand {
    @Command(
            name = "check",
            description = "Read all of a replica's files as its start would, and print the effective settings.")
    void check(@Mixin OperatorOptions operator) {
        ReplicaConfig config = ReplicaConfig.read(operator.path);
        Lineage lineage = operator.lineage();
        OperatorFolder folder = operator.folder();
        folder.replicaKeys();
        FolderCheck.run(folder, config, lineage).forEach(warning -> System.err.println("Warning: " + warning + "."));
        Instant expires = Pem.readCertificate(folder.credentials().certificate())
                .getNotAfter()
                .toInstant();
        Charter charter = lineage.newest();
        if (config.jar() != null) {
            Services.requireRuns(Services.find(charter.application().name(), config.jar()), charter.application());
        }
        System.out.println("# Federation " + FederationFile.fingerprint(lineage.founding()) + ", revision "
                + charter.revision() + ": " + String.join(", ", charter.names()) + " run " + charter.application());
        System.out.println("# The certificate is valid until " + expires + ". Note that "
                + StatusJson.enclaveNote(charter.policy().platform()) + ".");
        System.out.print(config.text(folder.self(config.name(), charter)));
    }
}
