package io.nxbft.server.backup;

import io.nxbft.api.ConfigurationException;
import io.nxbft.core.epoch.Chain;
import io.nxbft.core.epoch.EpochAudit;
import io.nxbft.core.host.Identity;
import io.nxbft.core.host.Peers;
import io.nxbft.core.host.Self;
import io.nxbft.core.host.Stored;
import io.nxbft.core.setup.SeedKeeper;
import io.nxbft.enclave.Enclave;
import io.nxbft.enclave.RefusedException;
import io.nxbft.enclave.Verifiers;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.internal.federation.Certificate;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.server.ReplicaFailedException;
import io.nxbft.server.config.OperatorFolder;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.server.disk.DataFolder;
import io.nxbft.server.enclave.Enclaves;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The coins that order the epoch in which a backup stops. They come from the seed, which only the operator's enclave can
 * unseal, so a backup notes them while that is at hand. Each has been tossed before, so the note gives no secret away.
 */
final class OpenCoins {
    static final String BLOB = "coins-";

    private OpenCoins() {}

    /** The noted coin of each wave. */
    static Map<Integer, Integer> read(Stored stored, long epoch) {
        int[] pairs = stored.numbered(BLOB, in -> in.varints(Integer.MAX_VALUE)).getOrDefault(epoch, new int[0]);
        return IntStream.range(0, pairs.length / 2)
                .boxed()
                .collect(Collectors.toMap(i -> pairs[2 * i], i -> pairs[2 * i + 1], (first, again) -> first));
    }

    /** Adds the note to a backup. Returns why it could not, or null. */
    static @Nullable String note(Path backup, OperatorFolder folder, Lineage lineage) throws IOException {
        try (DataFolder copy = DataFolder.open(backup)) {
            Stored stored = copy.readStored();
            List<Certificate> chain = StoredEpoch.chain(stored);
            Certificate open = chain.stream()
                    .filter(epoch -> !EpochAudit.isClosed(epoch.number(), stored))
                    .findFirst()
                    .orElse(null);
            if (open == null) {
                return null;
            }
            // A machine has one Nitro enclave for the replica, which may be using it.
            if (lineage.newest().policy().platform() == AttestationPolicy.Kind.NITRO) {
                return "a second Nitro enclave cannot be started";
            }
            try (StoredEpoch epoch = new StoredEpoch(backup, open)) {
                // Even an empty federation needs its first commit.
                if (epoch.commandBatches() > 0 || open.record().parent().epoch() == 0) {
                    int[] pairs = toss(epoch, stored, folder, lineage);
                    copy.fill(Map.of(
                            BLOB + open.number(), new Encoder().varints(pairs).toBytes()));
                }
            }
            return null;
        } catch (ConfigurationException | ReplicaFailedException | RefusedException e) {
            return e.getMessage();
        }
    }

    private static int[] toss(StoredEpoch epoch, Stored stored, OperatorFolder folder, Lineage lineage)
            throws IOException {
        ReplicaConfig config = ReplicaConfig.read(folder.path());
        Enclave enclave = Enclaves.start(folder, config, lineage.founding(), death -> {});
        try {
            Self self = new Self(new Identity(config.name(), lineage, listed -> null), enclave, Verifiers.STANDARD);
            Chain chain = new Chain(self, stored);
            SeedKeeper seed = new SeedKeeper(self, new Peers(self), chain, stored);
            seed.onNewest(Objects.requireNonNull(chain.newest()));
            if (!seed.hasSeed()) {
                throw new ConfigurationException("this operator's enclave cannot unseal the seed");
            }
            Map<Integer, Integer> coins = new TreeMap<>();
            epoch.audit.commitsSoFar((wave, evidence) ->
                    coins.computeIfAbsent(wave, unused -> enclave.toss(epoch.certificate, wave, evidence)));
            return coins.entrySet().stream()
                    .flatMapToInt(coin -> IntStream.of(coin.getKey(), coin.getValue()))
                    .toArray();
        } finally {
            stop(enclave);
        }
    }

    private static void stop(Enclave enclave) throws IOException {
        try {
            if (enclave instanceof AutoCloseable process) {
                process.close();
            }
        } catch (Exception e) {
            throw new IOException("the enclave did not stop", e);
        }
    }
}
