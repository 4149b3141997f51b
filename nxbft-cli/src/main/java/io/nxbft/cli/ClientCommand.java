package io.nxbft.cli;

import io.nxbft.api.ConfigurationException;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.federation.Decree;
import io.nxbft.internal.federation.Vote;
import io.nxbft.net.tls.CertificateSubject;
import java.nio.file.Path;
import java.util.List;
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

    @Command(name = "list", description = "Show the certificates that this operator has issued.")
    void list(@Mixin OperatorOptions operator) {
        operator.folder()
                .issued()
                .forEach(holder -> System.out.println(holder.principal() + "  serial "
                        + holder.serial().toString(16) + "  until " + holder.expires()));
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
            for (CertificateSubject holder : revoked) {
                Bytes serial = Bytes.copyOf(holder.serial().toByteArray());
                long expiresMillis = holder.expires().toEpochMilli();
                Vote vote = operator.sign(
                        governance.agenda().current(),
                        Decree.Revoke.digest(governance.federation(), serial, expiresMillis));
                governance.send(new Decree.Revoke(serial, expiresMillis, vote));
                System.out.println("Revoked " + holder.principal() + ", serial "
                        + holder.serial().toString(16) + ".");
            }
        }
    }
}
