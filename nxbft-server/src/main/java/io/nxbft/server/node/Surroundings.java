package io.nxbft.server.node;

import io.nxbft.api.Service;
import io.nxbft.core.host.Identity;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.federation.Software;
import io.nxbft.net.config.FederationFile;
import io.nxbft.server.config.OperatorFolder;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.server.config.Services;
import io.nxbft.server.health.Findings;
import io.nxbft.server.health.Telemetry;
import io.nxbft.server.net.NettyVersions;
import io.nxbft.server.threads.Inbox;
import io.nxbft.server.threads.Threads;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** What all parts of one replica share. */
record Surroundings(
        OperatorFolder folder,
        ReplicaConfig config,
        Identity identity,
        Service service,
        Lifecycle life,
        Inbox inbox,
        Findings findings,
        Telemetry telemetry) {
    static Surroundings read(Path path, @Nullable Service given) {
        NettyVersions.requireOneLine();
        OperatorFolder folder = new OperatorFolder(path);
        ReplicaConfig config = ReplicaConfig.read(path);
        Lineage lineage = FederationFile.readLineage(folder.credentials().federation());

        Service service = given != null
                ? given
                : Services.find(
                        lineage.newest().application().name(),
                        config.jar(),
                        config.application().isolated());
        Identity identity =
                new Identity(config.name(), lineage, new ReplicaKeys(folder), Software.with(service.versions()));
        return new Surroundings(
                folder,
                config,
                identity,
                service,
                new Lifecycle(config.name()),
                new Inbox(),
                new Findings(config.name()),
                new Telemetry());
    }

    Threads threads() {
        return life.threads();
    }
}
