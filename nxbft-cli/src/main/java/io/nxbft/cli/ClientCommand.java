package io.nxbft.cli;

import io.nxbft.api.ConfigurationException;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Decree;
import io.nxbft.internal.federation.Vote;
import io.nxbft.net.tls.CertificateSubject;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "client", description = "Issue and revoke this operator's own clients' certificates.")
final class ClientCommand {
    @Command(name = "issue", description = "Write a folder for a new client.")
    void issue(
            @Mixin OperatorOptions operator,
            @Option(names = "--name", required = true, paramLabel = "NAME", description = "The client's name.")
                    String name,
            @Option(names = "--out", required = true, paramLabel = "DIR", description = "The folder to write.")
                    Path out,
            @Mixin Lifetime lifetime) {
        CertificateSubject holder = CertificateSubject.of(
                operator.folder().issueClient(name, out, lifetime.duration(), operator.lineage()));
        System.out.println("Wrote " + out + " for " + holder.principal() + ", valid until " + holder.expires() + ".");
    }

    @Command(name = "list", description = "Show the certificates that this operator has issued, and which are revoked.")
    void list(@Mixin OperatorOptions operator) {
        List<CertificateSubject> issued = operator.folder().issued();
        Set<Bytes> revoked = issued.isEmpty() ? Set.of() : revoked(operator);
        for (CertificateSubject holder : issued) {
            boolean isRevoked = revoked.contains(Bytes.copyOf(holder.serial().toByteArray()));
            System.out.println(
                    holder.principal() + "  serial " + holder.serial().toString(16) + "  until " + holder.expires()
                            + (isRevoked ? "  revoked" : holder.expires().isBefore(Instant.now()) ? "  expired" : ""));
        }
    }

    private static Set<Bytes> revoked(OperatorOptions operator) {
        try (GovernanceClient governance = operator.governance()) {
            Set<Bytes> revoked = governance.revoked();
            if (revoked == null) {
                System.err.println("Revocations are not shown, since no replica of this release answers.");
            }
            return revoked == null ? Set.of() : revoked;
        }
    }

    @Command(
            name = "revoke",
            description = "Revoke a client's certificates on every replica. Its open connections end.")
    void revoke(
            @Mixin OperatorOptions operator,
            @Option(names = "--name", required = true, paramLabel = "NAME", description = "The client's name.")
                    String name,
            @Option(
                            names = "--serial",
                            paramLabel = "HEX",
                            description = "Only the certificate with this serial number.")
                    @Nullable
                    String only) {
        List<CertificateSubject> revoked = operator.folder().issued().stream()
                .filter(holder -> holder.principal().name().equals(name))
                .filter(holder -> only == null || holder.serial().toString(16).equalsIgnoreCase(only))
                .toList();
        if (revoked.isEmpty()) {
            throw new ConfigurationException(
                    operator.name() + " has issued no such certificate to '" + name + "'; see 'nxbft client list'");
        }
        try (GovernanceClient governance = operator.governance()) {
            Charter current = governance.situation().current();
            for (CertificateSubject holder : revoked) {
                Bytes serial = Bytes.copyOf(holder.serial().toByteArray());
                long expiresMillis = holder.expires().toEpochMilli();
                Vote vote =
                        operator.sign(current, Decree.Revoke.digest(governance.federation(), serial, expiresMillis));
                governance.revoke(new Decree.Revoke(serial, expiresMillis, vote));
                System.out.println("Revoked " + holder.principal() + ", serial "
                        + holder.serial().toString(16) + ".");
            }
        }
    }
}
