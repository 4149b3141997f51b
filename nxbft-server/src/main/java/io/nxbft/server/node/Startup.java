package io.nxbft.server.node;

import io.nxbft.api.ConfigurationException;
import io.nxbft.core.epoch.Chain;
import io.nxbft.core.host.Finding;
import io.nxbft.core.host.Identity;
import io.nxbft.core.host.Stored;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.federation.Charter;
import io.nxbft.net.config.Differences;
import io.nxbft.net.config.TextFiles;
import io.nxbft.net.connection.Transport;
import io.nxbft.server.ReplicaFailedException;
import io.nxbft.server.config.FolderCheck;
import io.nxbft.server.config.OperatorFolder;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.server.config.StoredLineage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import org.slf4j.LoggerFactory;

/** Turns what can go wrong at a replica's start, or later, into a message that names the cause. */
final class Startup {
    private Startup() {}

    /** Nothing stored overrides an edited file silently, and no edited file overrides what is stored. */
    static void checkFederation(Identity identity, Stored stored, Path file) {
        Charter founding = identity.lineage().founding();
        Charter before = Chain.foundingCharter(stored);
        if (before != null && !before.equals(founding)) {
            throw new ConfigurationException(file + " is not the file that this replica's data belongs to: "
                    + Differences.between(founding, "the file", before, "the data")
                    + "; restore the file, and make changes with 'nxbft change'");
        }
        Charter newest = identity.lineage().newest();
        if (newest.has(identity.name())
                && identity.keyIn(newest) == null
                && before == null
                && stored.blobs().isEmpty()) {
            throw new ConfigurationException(file + " lists another replica key for " + identity.name()
                    + " than this folder holds; use the folder that its card came from");
        }
    }

    static void checkFolder(OperatorFolder folder, ReplicaConfig config) {
        FolderCheck.run(folder, config, StoredLineage.read(folder))
                .forEach(warning -> LoggerFactory.getLogger(Startup.class).warn("{}", warning));
    }

    static RuntimeException explain(Throwable cause, Path data) {
        if (cause instanceof IOException io) {
            return TextFiles.failure("use", data, io);
        }
        if (cause instanceof MalformedException) {
            return new ConfigurationException(data + " cannot be used: " + cause.getMessage(), cause);
        }
        return cause instanceof RuntimeException unchecked
                ? unchecked
                : new ReplicaFailedException("the replica cannot start: " + cause, true, cause);
    }

    static Finding.Cause causeOf(Throwable failure) {
        if (isIo(failure)) {
            return Finding.Cause.DISK;
        }
        return failure instanceof ConfigurationException ? Finding.Cause.IDENTITY : Finding.Cause.PROCESS;
    }

    static boolean isExpected(Throwable cause) {
        return cause instanceof ReplicaFailedException || cause instanceof ConfigurationException || isIo(cause);
    }

    static ReplicaFailedException asFailure(Throwable cause) {
        if (cause instanceof ReplicaFailedException known) {
            return known;
        }
        String text = isExpected(cause) ? Transport.describe(cause) : cause.toString();
        return new ReplicaFailedException(isIo(cause) ? "input or output failed: " + text : text, true, cause);
    }

    private static boolean isIo(Throwable cause) {
        return cause instanceof IOException || cause instanceof UncheckedIOException;
    }
}
