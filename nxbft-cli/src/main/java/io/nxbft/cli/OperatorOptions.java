package io.nxbft.cli;

import io.nxbft.client.internal.session.Engine;
import io.nxbft.client.internal.session.Options;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.federation.Vote;
import io.nxbft.net.config.Credentials;
import io.nxbft.net.config.FederationFile;
import io.nxbft.server.config.OperatorFolder;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.server.config.StoredLineage;
import java.nio.file.Path;
import picocli.CommandLine.Option;

/** The options of every command that an operator runs on its own folder, and that operator's voice in the federation. */
final class OperatorOptions {
    @Option(names = "--dir", required = true, paramLabel = "D", description = "This operator's folder.")
    Path path = Path.of("");

    OperatorFolder folder() {
        return new OperatorFolder(path);
    }

    String name() {
        return ReplicaConfig.read(path).name();
    }

    Lineage lineage() {
        return StoredLineage.read(folder());
    }

    /** Signs with the replica key that the charter lists. */
    Vote sign(Charter charter, Digest digest) {
        if (!charter.has(name())) {
            throw new Failure(name() + " is not a member, so it has no say");
        }
        return folder().replicaKeys().stream()
                .filter(key -> key.verifyingKey().equals(charter.member(name()).replicaKey()))
                .map(key -> new Vote(name(), key.sign(digest)))
                .findFirst()
                .orElseThrow(() ->
                        new Failure(path + " does not hold the replica key that the charter lists for " + name()));
    }

    /** Connects with the replica's own certificate, to the members that its data knows of. */
    GovernanceClient governance() {
        return governance(Options.DEFAULT.preferring(name()));
    }

    /** The same, for answers that must be those of this operator's own replica. */
    GovernanceClient ownGovernance() {
        return governance(Options.DEFAULT.onlyThrough(name()));
    }

    private GovernanceClient governance(Options options) {
        Credentials credentials = folder().credentials();
        Lineage known = lineage();
        if (known.changes().size()
                > FederationFile.readLineage(credentials.federation()).changes().size()) {
            FederationFile.writeChanges(FederationFile.changesFile(credentials.federation()), known);
        }
        return new GovernanceClient(new Engine(credentials, options), name(), this::lineage);
    }
}
