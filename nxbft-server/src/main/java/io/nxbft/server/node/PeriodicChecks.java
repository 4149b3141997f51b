package io.nxbft.server.node;

import io.nxbft.api.ConfigurationException;
import io.nxbft.core.host.Event;
import io.nxbft.core.host.Finding;
import io.nxbft.net.config.Failures;
import io.nxbft.net.config.Pem;
import io.nxbft.server.config.OperatorFolder;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.server.enclave.Enclaves;
import io.nxbft.server.net.Warnings;
import io.nxbft.server.threads.Inbox;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a replica checks about once a second: its operator's orders, and what is about to expire. */
final class PeriodicChecks {
    private static final Logger LOG = LoggerFactory.getLogger(PeriodicChecks.class);
    private static final Duration CERTIFICATE_NOTICE = Duration.ofDays(30);
    private static final Duration COLLATERAL_NOTICE = Duration.ofDays(7);
    private static final Duration REMINDER = Duration.ofHours(12);

    private final Warnings warnings = new Warnings(LOG);
    private final OperatorFolder folder;
    private final Inbox inbox;
    private final Expiry certificate;
    private final @Nullable Expiry collateral;

    PeriodicChecks(OperatorFolder folder, ReplicaConfig config, Inbox inbox) {
        this.folder = folder;
        this.inbox = inbox;
        this.certificate = new Expiry(
                folder.credentials().certificate(),
                file -> Pem.readCertificate(file).getNotAfter().toInstant(),
                CERTIFICATE_NOTICE,
                "run 'nxbft certificate renew --dir " + folder.path() + "'");
        Path file = config.enclave().collateral();
        this.collateral = file == null
                ? null
                : new Expiry(file, Enclaves::collateralExpiry, COLLATERAL_NOTICE, "replace it by a fresh one");
    }

    Instant certificateExpires() {
        return certificate.expires;
    }

    @Nullable
    Instant collateralExpires() {
        return collateral == null ? null : collateral.expires;
    }

    /** No client can connect past an expired certificate. Expired collateral only keeps the member from rejoining. */
    @Nullable
    Finding finding() {
        return Stream.of(certificate, collateral)
                .filter(Objects::nonNull)
                .filter(expiry -> Instant.now().isAfter(expiry.expires))
                .map(expiry -> new Finding(
                        "expired",
                        Finding.Cause.IDENTITY,
                        expiry.equals(certificate),
                        expiry.file + " expired at " + expiry.expires + ", so the others refuse it",
                        "Check this machine's clock, and " + expiry.remedy + "."))
                .findFirst()
                .orElse(null);
    }

    void run() {
        try {
            Event order = RestartOrder.take(folder);
            if (order != null) {
                inbox.post(order);
            }
            certificate.check();
            if (collateral != null) {
                collateral.check();
            }
        } catch (IOException | ConfigurationException e) {
            warnings.warn("checks", Failures.describe(e));
        }
    }

    private static final class Expiry {
        final Path file;
        final Function<Path, Instant> reader;
        final Duration notice;
        final String remedy;
        volatile Instant expires;
        long version;
        Instant remindAt = Instant.EPOCH;

        Expiry(Path file, Function<Path, Instant> reader, Duration notice, String remedy) {
            this.file = file;
            this.reader = reader;
            this.notice = notice;
            this.remedy = remedy;
            this.version = file.toFile().lastModified();
            this.expires = reader.apply(file);
        }

        void check() {
            if (file.toFile().lastModified() != version) {
                version = file.toFile().lastModified();
                expires = reader.apply(file);
            }
            Instant now = Instant.now();
            if (now.plus(notice).isAfter(expires) && now.isAfter(remindAt)) {
                remindAt = now.plus(REMINDER);
                LOG.warn("{} expires at {}; {}", file, expires, remedy);
            }
        }
    }
}
