package io.nxbft.cli;

import io.nxbft.api.ConfigurationException;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.net.config.FederationFile;
import io.nxbft.server.backup.Audit;
import io.nxbft.server.config.OperatorFolder;
import io.nxbft.server.config.ReplicaConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "audit",
        description = "Check a backup or a stopped replica's data offline, and name the first bad record.")
final class AuditCommand implements Callable<Integer> {
    @Parameters(paramLabel = "DIR", description = "A backup, a data folder, or the operator's folder that holds one.")
    Path path = Path.of("");

    @Option(
            names = "--federation",
            paramLabel = "FILE",
            description = "The federation file to trust. By default the nearest one.")
    @Nullable
    Path federation;

    @Override
    public Integer call() throws IOException {
        Path data = Files.exists(path.resolve(ReplicaConfig.FILE)) ? new OperatorFolder(path).data() : path;
        Path file = federation != null ? federation : nearest(data);
        Lineage lineage = FederationFile.readLineage(file);
        System.out.println(
                "Checking against federation " + FederationFile.fingerprint(lineage.founding()) + " of " + file);
        new Audit(data, lineage, System.out::println).run();
        System.out.println("Nothing is wrong.");
        return 0;
    }

    private static Path nearest(Path data) {
        return Stream.iterate(data.toAbsolutePath().normalize(), Objects::nonNull, Path::getParent)
                .limit(3)
                .map(folder -> folder.resolve(FederationFile.NAME))
                .filter(Files::exists)
                .findFirst()
                .orElseThrow(() -> new ConfigurationException(
                        "there is no federation.toml in or just above " + data + "; name it with --federation"));
    }
}
