package io.nxbft.core.host;

import io.nxbft.internal.crypto.SigningKey;
import io.nxbft.internal.crypto.VerifyingKey;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.federation.Software;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Who a replica is.
 *
 * @param lineage the founding charter, with any changes that the operator was given
 */
public record Identity(String name, Lineage lineage, Keys replicaKeys, Software software) {
    /** A replica that runs the application's version of the newest charter, and no other. */
    public Identity(String name, Lineage lineage, Keys replicaKeys) {
        this(
                name,
                lineage,
                replicaKeys,
                Software.with(List.of(lineage.newest().application().version())));
    }

    /** The operator's replica keys: usually one, and more once it has rotated it. */
    @FunctionalInterface
    public interface Keys {
        @Nullable
        SigningKey find(VerifyingKey listed);
    }

    /** The key that this charter lists for the member, if it is a member and holds that key. */
    public @Nullable SigningKey keyIn(Charter charter) {
        return charter.has(name) ? replicaKeys.find(charter.member(name).replicaKey()) : null;
    }
}
