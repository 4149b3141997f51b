package io.nxbft.cli.load;

import io.nxbft.api.ConfigurationException;
import io.nxbft.cli.Failure;
import io.nxbft.cli.process.Processes;
import io.nxbft.client.ClientModel;
import io.nxbft.client.NxbftClient;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.federation.Member;
import io.nxbft.net.config.Credentials;
import io.nxbft.net.config.FederationFile;
import io.nxbft.net.tls.CertificateSubject;
import io.nxbft.net.tls.MemberTrust;
import io.nxbft.net.tls.Tls;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.server.config.OperatorFolder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Clients of an NxBFT federation, through the library or over HTTP. */
public final class FederationClients implements LoadTarget {
    private static final int CONNECTING_AT_ONCE = 32;

    private final IntFunction<Path> folders;
    private final ClientModel model;
    private final int keys;
    private final @Nullable Duration failover;
    private boolean filled;

    /**
     * @param folders gives each client's folder by its number
     * @param keys how many of the store's keys are overwritten, or 0 for no-ops
     * @param failover null for the library's default
     */
    FederationClients(IntFunction<Path> folders, ClientModel model, int keys, @Nullable Duration failover) {
        this.folders = folders;
        this.model = model;
        this.keys = keys;
        this.failover = failover;
    }

    /** Clients that each have a certificate of their own, from the operators in turn, as separate users would. */
    public static FederationClients of(Processes processes, ClientModel model, int keys, @Nullable Duration failover) {
        LocalFederation files = processes.federation();
        Lineage lineage = FederationFile.readLineage(files.federationFile());
        return new FederationClients(
                number -> {
                    Path folder = number == 0 ? files.client() : files.folder().resolve("client-" + number);
                    if (!Files.exists(folder)) {
                        processes.write(() -> new OperatorFolder(
                                        files.replica(number % lineage.newest().size()))
                                .issueClient("client-" + number, folder, OperatorFolder.CERTIFICATE_LIFETIME, lineage));
                    }
                    return folder;
                },
                model,
                keys,
                failover);
    }

    @Override
    public ClientPool connect(Demand demand) {
        Charter charter = FederationFile.readLineage(
                        Credentials.in(folders.apply(0)).federation())
                .newest();
        if (demand.through() != null && !charter.has(demand.through())) {
            throw new ConfigurationException("--through takes one of " + String.join(", ", charter.names()));
        }
        if (demand.http() && model != ClientModel.NXB) {
            throw new ConfigurationException("over HTTP a request goes to one replica; leave --client-model out");
        }
        if (keys > 0 && !filled) {
            fill(demand.payloadBytes());
            filled = true;
        }
        return demand.http() ? overHttp(demand, charter) : throughLibrary(demand);
    }

    private void fill(int valueBytes) {
        System.err.printf("filling %,d keys%n", keys);
        int window = Demand.bulk(valueBytes);
        try (NxbftClient client = client(0, Demand.of(valueBytes, 1, window))) {
            NxbftBench.sendAll(client, NxbftBench.puts(valueBytes, new AtomicInteger()::getAndIncrement), keys, window);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failure("it was interrupted");
        }
    }

    private ClientPool throughLibrary(Demand demand) {
        List<NxbftClient> clients = new ArrayList<>();
        Runnable disconnect = () -> clients.forEach(NxbftClient::close);
        try {
            Deque<CompletableFuture<byte[]>> connecting = new ArrayDeque<>();
            for (int number = 0; number < demand.clients(); number++) {
                clients.add(client(number, demand));
                connecting.add(clients.get(number).submit(new byte[0]));
                if (connecting.size() == CONNECTING_AT_ONCE) {
                    connecting.remove().join();
                }
            }
            connecting.forEach(CompletableFuture::join);
        } catch (RuntimeException e) {
            disconnect.run();
            throw e;
        }
        return new ClientPool(
                clients.stream()
                        .<Driver>map(client ->
                                (payload, completion) -> client.submit(payload).whenComplete(completion))
                        .toList(),
                keys > 0
                        ? NxbftBench.puts(demand.payloadBytes(), this::anyKey)
                        : Load.randomPayloads(demand.payloadBytes()),
                disconnect);
    }

    private NxbftClient client(int number, Demand demand) {
        NxbftClient.Builder builder = NxbftClient.builder(folders.apply(number))
                .model(model)
                .maxInFlight(demand.inFlightPerClient(), Long.MAX_VALUE);
        if (demand.through() != null) {
            builder.prefer(demand.through());
        }
        if (failover != null) {
            builder.failoverAfter(failover);
        }
        return builder.connect();
    }

    private ClientPool overHttp(Demand demand, Charter charter) {
        MemberTrust trust = new MemberTrust(charter::members, CertificateSubject.Role.REPLICA);
        Map<Path, Tls> contexts = new HashMap<>();
        List<SocketDriver.Endpoint> endpoints = IntStream.range(0, demand.clients())
                .mapToObj(number -> {
                    Member member = demand.through() == null
                            ? charter.members().get(number % charter.size())
                            : charter.member(demand.through());
                    return new SocketDriver.Endpoint(
                            member.http(), contexts.computeIfAbsent(folders.apply(number), folder -> {
                                Credentials own = Credentials.in(folder);
                                return new Tls(own.certificate(), own.key(), trust, false);
                            }));
                })
                .toList();
        return SocketDriver.connect(
                endpoints, new HttpDialect("nxbft", this::route), Load.randomPayloads(demand.payloadBytes()));
    }

    private String route() {
        if (keys == 0) {
            return "POST /v1/commands";
        }
        String key = Integer.toString(anyKey());
        return "PUT /v1/kv/" + "0".repeat(NxbftBench.KEY_DIGITS - key.length()) + key;
    }

    private int anyKey() {
        return ThreadLocalRandom.current().nextInt(keys);
    }
}
