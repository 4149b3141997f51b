package io.nxbft.cli;

import io.nxbft.internal.federation.Member;
import io.nxbft.net.tls.CertificateSubject;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "certificate", description = "Look after the replica's TLS certificate.")
final class CertificateCommand {
    @Command(
            name = "renew",
            description = "Renew it, for the hosts that the charter lists now. A running replica needs no restart.")
    void renew(@Mixin OperatorOptions operator, @Mixin Lifetime lifetime) {
        Member self = operator.folder().self(operator.name(), operator.lineage().newest());
        System.out.println("It is now valid until "
                + CertificateSubject.of(operator.folder().renew(self, lifetime.duration()))
                        .expires() + ".");
    }
}
