package io.nxbft.lab.library;

import io.nxbft.cli.load.ClientPool;
import io.nxbft.cli.load.Demand;
import io.nxbft.cli.load.Load;
import io.nxbft.cli.load.LoadOptions;
import io.nxbft.cli.load.SocketDriver;
import io.nxbft.internal.federation.Application;
import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Limits;
import io.nxbft.lab.real.RunningSystem;
import io.nxbft.net.config.Credentials;
import io.nxbft.net.config.FederationFile;
import io.nxbft.net.tls.CertificateSubject;
import io.nxbft.net.tls.MemberTrust;
import io.nxbft.net.tls.Tls;
import io.nxbft.server.config.LocalFederation;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;

/**
 * The floor that TLS and system calls set for a request: one server on the product's own transport, which answers at once.
 * Nothing is replicated, signed or stored.
 */
public final class EchoSystem implements RunningSystem {
    private final ServerProcesses servers = new ServerProcesses(Charter.MIN_MEMBERS);
    private final SocketDriver.Endpoint endpoint;

    public EchoSystem(LoadOptions load) {
        // A federation is the shortest way to certificates.
        LocalFederation files = new LocalFederation(servers.folder());
        Charter charter = servers.write(() -> files.create(
                Charter.MIN_MEMBERS,
                servers.basePort(),
                new Application("noop", "1"),
                AttestationPolicy.SOFTWARE,
                Limits.DEFAULT));
        endpoint = new SocketDriver.Endpoint(charter.members().get(0).clients(), tls(files.client(), charter, false));
        servers.startJava(EchoSystem.class, 1, load, List.of());
        servers.find("the server", server -> {
            connect(Demand.of(0, 1, 1)).close();
            return true;
        });
    }

    public static void main(String[] arguments) throws IOException {
        LocalFederation files = new LocalFederation(Path.of(arguments[3]));
        Charter charter = FederationFile.read(files.federationFile());
        FramePort.listen(
                charter.members().get(0).clients(),
                tls(files.replica(0), charter, true),
                (request, reply) -> reply.accept(true));
        ServerProcesses.serveUntilInputEnds();
    }

    @Override
    public ClientPool connect(Demand demand) {
        return SocketDriver.connect(
                Collections.nCopies(demand.clients(), endpoint),
                new FrameDialect(),
                Load.randomPayloads(demand.payloadBytes()));
    }

    @Override
    public void close() {
        servers.close();
    }

    private static Tls tls(Path folder, Charter charter, boolean server) {
        Credentials own = Credentials.in(folder);
        return new Tls(
                own.certificate(),
                own.key(),
                new MemberTrust(charter::members, CertificateSubject.Role.values()),
                server);
    }
}
