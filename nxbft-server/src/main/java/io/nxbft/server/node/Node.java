package io.nxbft.server.node;

import io.netty.channel.EventLoopGroup;
import io.nxbft.api.ConfigurationException;
import io.nxbft.api.Service;
import io.nxbft.api.StateMachine;
import io.nxbft.core.DagView;
import io.nxbft.core.Protocol;
import io.nxbft.core.Status;
import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Event;
import io.nxbft.core.host.Identity;
import io.nxbft.core.host.Stored;
import io.nxbft.core.message.Message;
import io.nxbft.core.session.Governance;
import io.nxbft.enclave.Enclave;
import io.nxbft.enclave.Verifier;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.federation.Member;
import io.nxbft.internal.request.Statement;
import io.nxbft.net.config.Credentials;
import io.nxbft.net.config.FederationFile;
import io.nxbft.net.connection.Transport;
import io.nxbft.net.tls.Tls;
import io.nxbft.server.ReplicaFailedException;
import io.nxbft.server.clients.AdmissionWindow;
import io.nxbft.server.clients.ClientAccess;
import io.nxbft.server.clients.ClientPort;
import io.nxbft.server.clients.Followers;
import io.nxbft.server.clients.LocalCalls;
import io.nxbft.server.clients.Receipts;
import io.nxbft.server.config.Inheritance;
import io.nxbft.server.config.OperatorFolder;
import io.nxbft.server.config.ReplicaConfig;
import io.nxbft.server.config.Services;
import io.nxbft.server.disk.DataFolder;
import io.nxbft.server.disk.DiskWorker;
import io.nxbft.server.disk.Journal;
import io.nxbft.server.enclave.Enclaves;
import io.nxbft.server.execution.ExecutionWorker;
import io.nxbft.server.http.HttpPort;
import io.nxbft.server.monitor.Monitor;
import io.nxbft.server.monitor.Readings;
import io.nxbft.server.peer.PeerNetwork;
import io.nxbft.server.threads.Inbox;
import io.nxbft.server.threads.Threads;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** One running replica: its parts, wired together, and where each effect of the core goes. */
public final class Node {
    private static final Logger LOG = LoggerFactory.getLogger(Node.class);
    private static final long DRAIN_MILLIS = 5000;

    private final ReplicaConfig config;
    private final OperatorFolder folder;
    private final Service service;
    private final Threads threads;
    private final Inbox inbox = new Inbox();
    private final StateLog stateLog;
    private final Lifecycle life;

    private final ClientAccess access;
    private final Receipts receipts;
    private final PeerNetwork peers;
    private final DiskWorker disk;
    private final ExecutionWorker execution;
    private final AdmissionWindow window;
    private final ClientPort clients;
    private final HttpPort http;
    private final ProtocolLoop protocol;
    private final PeriodicChecks checks;
    private final Monitor monitor;

    private boolean started;

    /** Starts a replica. Without a service, it runs the one that the federation file names. */
    public Node(Path path, @Nullable Service given, Protocol.Factory cores) {
        folder = new OperatorFolder(path);
        config = ReplicaConfig.read(path);
        Credentials credentials = folder.credentials();
        Lineage lineage = FederationFile.readLineage(credentials.federation());
        Identity identity = new Identity(config.name(), lineage, new ReplicaKeys(folder));
        service = given != null
                ? given
                : Services.find(lineage.newest().application().name(), config.jar());
        life = new Lifecycle(config.name());
        threads = life.threads();
        stateLog = new StateLog(config.name());
        checks = new PeriodicChecks(folder, config, inbox);
        access = new ClientAccess(lineage, config.ports());
        receipts = new Receipts(identity, access::lineage, this::sendWitness);
        try {
            DataFolder data = life.own(DataFolder.open(folder.data()));
            Protocol core = newCore(cores, identity, data.readStored());
            EventLoopGroup group =
                    Transport.newGroup(threads.name("network"), config.ports().threads());
            life.keepUntilClosed(
                    () -> group.shutdownGracefully(0, 2, TimeUnit.SECONDS).awaitUninterruptibly());
            monitor = new Monitor(config, lineage.founding(), group, this::readings, this::picture);
            life.keepUntilClosed(monitor);
            peers = new PeerNetwork(config, credentials, lineage.founding(), group, inbox, receipts::onWitness);
            disk = life.own(new DiskWorker(data, threads, inbox::post, peers::send, inbox.diskBacklog()));
            Journal journal = config.follow().principals().isEmpty()
                    ? null
                    : life.own(new Journal(
                            data.path().resolve("journal"), config.follow().retainBytes()));
            StateMachine machine = service.create();
            execution = life.own(new ExecutionWorker(machine, disk, journal, threads, inbox::post, new Observer()));
            window = new AdmissionWindow(config.core().admissionBytes(), machine, inbox, receipts, monitor.traffic());
            LocalCalls calls = new LocalCalls(
                    monitor::statusJson,
                    execution,
                    journal == null ? null : life.own(new Followers(journal, threads)),
                    config.follow());
            Tls tls = access.tls(credentials);
            clients = new ClientPort(group, config.ports(), tls, access, window, calls);
            http = new HttpPort(group, config.ports(), tls, access, window, calls);
            protocol = life.own(new ProtocolLoop(core, inbox, threads, this::perform, this::onStatus));
            List.of(peers, clients.listener(), http.listener()).forEach(life::own);
            protocol.start();
            monitor.start();
            Future<?> chores = group.scheduleWithFixedDelay(this::tick, 0, 1, TimeUnit.SECONDS);
            life.own(() -> chores.cancel(false));
        } catch (IOException | RuntimeException e) {
            life.close();
            throw Startup.explain(e, folder.data());
        }
    }

    public ReplicaConfig config() {
        return config;
    }

    public PeerNetwork peers() {
        return peers;
    }

    /** Completes once the replica no longer serves, with the cause if it failed. */
    public CompletableFuture<Void> stopped() {
        return life.stopped();
    }

    public Readings readings() {
        ProtocolLoop.View view = protocol.view();
        Throwable cause = life.failure();
        Status status = cause == null
                ? view.status()
                : new Status(
                        Status.State.FAILED,
                        view.status().epoch(),
                        0,
                        List.of(),
                        String.valueOf(cause.getMessage()),
                        view.status().members());
        return new Readings(
                status,
                access.lineage().newest(),
                window.isReady() && cause == null,
                execution.executed(),
                view.marks(),
                new Readings.Load(
                        window.heldBytes(),
                        inbox.backlogBytes(),
                        clients.listener().connections() + http.listener().connections(),
                        disk.syncs(),
                        peers.sentMessages()),
                checks.certificateExpires(),
                checks.collateralExpires());
    }

    /** Stops, after answering what it has admitted if it is to drain. */
    public void close(boolean drain) {
        if (drain && !life.stopped().isDone()) {
            window.close();
            clients.announce();
            try {
                window.awaitEmpty(DRAIN_MILLIS);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        }
        life.close();
    }

    private Protocol newCore(Protocol.Factory cores, Identity identity, Stored stored) {
        Startup.checkFederation(identity, stored, folder.credentials().federation());
        Enclave enclave = Enclaves.start(folder, config, identity.lineage().founding(), life::fail);
        if (enclave instanceof AutoCloseable process) {
            life.own(process);
        }
        return cores.create(identity, config.core(), enclave, Verifier.STANDARD, stored);
    }

    private void perform(List<Effect> effects) {
        List<Effect.Network> messages = new ArrayList<>();
        for (Effect effect : effects) {
            if (effect instanceof Effect.Meet meet) {
                meet(meet);
            } else if (effect instanceof Effect.Network message) {
                messages.add(message);
            } else if (effect instanceof Effect.Disk task) {
                disk.submit(task);
            } else if (effect instanceof Effect.Execution task) {
                execution.submit(task);
            } else if (effect instanceof Effect.Refuse refuse) {
                refuse.waiter().answer(refuse.reply());
            } else if (effect instanceof Effect.Report report) {
                LOG.atLevel(report.warning() ? Level.WARN : Level.INFO).log("{}", report.text());
            } else if (effect instanceof Effect.Halt halt) {
                halt(halt);
            }
        }
        if (!messages.isEmpty()) {
            peers.send(messages);
        }
    }

    private void meet(Effect.Meet meet) {
        peers.meet(meet);
        if (started
                && meet.lineage().changes().size() == access.lineage().changes().size()) {
            return;
        }
        access.setLineage(meet.lineage());
        clients.announce();
        if (!started) {
            started = true;
            Services.requireRuns(service, meet.lineage().newest().application());
            listen(meet.lineage().newest());
            return;
        }
        try {
            listen(meet.lineage().newest());
        } catch (ConfigurationException e) {
            LOG.warn("this member has a new address, but {}", e.getMessage());
        }
    }

    private void listen(Charter charter) {
        Member self = folder.self(config.name(), charter);
        peers.listener().bind(Objects.requireNonNullElse(config.listen().peers(), self.peers()));
        clients.listener().bind(Objects.requireNonNullElse(config.listen().clients(), self.clients()));
        http.listener().bind(Objects.requireNonNullElse(config.listen().http(), self.http()));
    }

    private void onStatus(Status status) {
        stateLog.update(status);
        boolean ready = status.state() == Status.State.ACTIVE;
        if (window.setReady(ready)) {
            clients.announce();
        }
    }

    private void tick() {
        checks.run();
        receipts.expire();
        access.review();
    }

    private CompletableFuture<DagView> picture() {
        return protocol.picture();
    }

    private void sendWitness(String peer, Message.Witness witness) {
        peers.send(peer, List.of(witness));
    }

    private void halt(Effect.Halt halt) {
        if (halt.cause() == Effect.Halt.Cause.REMOVED) {
            LOG.info("{}", halt.text());
            threads.create("stop", () -> close(true)).start();
        } else {
            life.fail(new ReplicaFailedException(halt.text(), false, null));
        }
    }

    private final class Observer implements ExecutionWorker.Observer {
        @Override
        public void entering(EpochRecord epoch) {
            Services.requireRuns(service, epoch.charter().application());
        }

        @Override
        public InputStream inheritance(Digest digest) throws IOException {
            return Inheritance.open(folder.credentials().federation(), digest);
        }

        @Override
        public void governed(Governance.View view) {
            access.setRevoked(view.revoked());
            if (view.approved() != null) {
                inbox.post(new Event.ChangeApproved(view.approved()));
            }
        }

        @Override
        public void witness(Statement statement, Charter signers, String collector) {
            receipts.witness(statement, signers, collector);
        }
    }
}
