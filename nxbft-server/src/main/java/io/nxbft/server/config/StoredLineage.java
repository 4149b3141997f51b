package io.nxbft.server.config;

import io.nxbft.api.ConfigurationException;
import io.nxbft.core.epoch.Chain;
import io.nxbft.core.host.Stored;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.federation.Certificate;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.net.config.Failures;
import io.nxbft.net.config.FederationFile;
import io.nxbft.server.disk.Blobs;
import io.nxbft.server.disk.DataFolder;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Set;

/** The newest membership that an operator's folder knows of, read without the replica, which may be running. */
public final class StoredLineage {
    private StoredLineage() {}

    public static Lineage read(OperatorFolder folder) {
        Lineage lineage = FederationFile.readLineage(folder.credentials().federation());
        Path state = folder.data().resolve(DataFolder.STATE);
        try {
            for (Certificate certificate : Chain.stored(new Stored(Blobs.readAll(state, damaged -> {}), Set.of()))
                    .values()) {
                lineage = lineage.with(certificate);
            }
            return lineage;
        } catch (IOException | MalformedException e) {
            throw new ConfigurationException("cannot read " + state + ": " + Failures.reason(e), e);
        }
    }
}
