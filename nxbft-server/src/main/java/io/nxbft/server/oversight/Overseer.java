package io.nxbft.server.oversight;

import io.nxbft.core.host.Finding;
import io.nxbft.core.message.FailOrders;
import io.nxbft.core.message.ResultReport;
import io.nxbft.core.session.Supervisor;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.server.disk.DiskWorker;
import io.nxbft.server.execution.ExecutionWorker;
import io.nxbft.server.execution.Obstacle;
import io.nxbft.server.health.Findings;
import io.nxbft.server.health.Telemetry;
import io.nxbft.server.peer.PeerNetwork;
import io.nxbft.server.threads.Threads;
import io.nxbft.server.threads.Ticker;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Looks at the application a few times a second, from a thread of its own, and tells operators and peers what it sees. */
public final class Overseer implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Overseer.class);
    private static final long LOOK_MILLIS = 250;
    private static final int LOOKS_PER_MEASURE = 4;
    private static final int LOOKS_PER_RESEND = 8;

    private final ExecutionWorker worker;
    private final OperatorOrders orders;
    private final DiskWorker disk;
    private final PeerNetwork peers;
    private final Supplier<Lineage> lineage;
    private final ResultExchange results = new ResultExchange();

    private @Nullable Ticker ticker;
    private long looks;
    private volatile @Nullable Obstacle obstacle;
    private volatile @Nullable Finding differing;

    public Overseer(
            ExecutionWorker worker,
            OperatorOrders orders,
            DiskWorker disk,
            PeerNetwork peers,
            Supplier<Lineage> lineage) {
        this.worker = worker;
        this.orders = orders;
        this.disk = disk;
        this.peers = peers;
        this.lineage = lineage;
    }

    public void start(Threads threads, Findings findings, Telemetry telemetry) {
        peers.listen(FailOrders.class, orders::received);
        peers.listen(ResultReport.class, results::received);
        peers.greetWith(() -> List.of(orders.message(), results.latest()));
        findings.watch(this::stuck);
        findings.watch(() -> differing);
        findings.watch(() -> {
            Obstacle failure = worker.snapshotFailure();
            return failure == null ? null : ApplicationFindings.snapshotFailed(failure);
        });
        telemetry.field(
                "execution",
                () -> ExecutionJson.of(obstacle, orders.approvals(), orders.orders(), results.differences()));
        telemetry.gauge(
                "nxbft_results_differ",
                "Members that report other results than this replica has.",
                () -> results.differences().size());
        ticker = new Ticker(threads, "overseer", LOOK_MILLIS, this::look);
    }

    @Override
    public void close() {
        if (ticker != null) {
            ticker.close();
        }
        worker.check().close();
    }

    private void look() {
        try {
            if (orders.advance(worker, disk)) {
                peers.announce(orders.message());
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        inspect();
        long fingerprint = orders.fingerprint();
        if (results.advance(worker.trail(), lineage.get().newest(), fingerprint)) {
            peers.announce(results.latest());
        }
        differing = results.finding();
        if (++looks % LOOKS_PER_MEASURE == 0) {
            worker.measure();
        }
        if (looks % LOOKS_PER_RESEND == 0 && !orders.orders().isEmpty()) {
            results.lacking(fingerprint).forEach(peer -> peers.send(peer, List.of(orders.message())));
        }
    }

    private void inspect() {
        Obstacle found = worker.inspect();
        if (found != null && found.kind() == Obstacle.Kind.HANGS && !found.equals(obstacle)) {
            Supervisor.Call call = found.activity().call();
            List<StackTraceElement> stack = call == Supervisor.Call.CHECK ? List.of() : worker.stack();
            LOG.warn(
                    "the application does not return from {}{}",
                    found.activity(),
                    stack.stream().map(frame -> "\n\tat " + frame).collect(Collectors.joining()));
        }
        obstacle = found;
    }

    private @Nullable Finding stuck() {
        Obstacle found = obstacle;
        if (found == null) {
            return worker.isReplaying() ? ApplicationFindings.rebuilding() : null;
        }
        return ApplicationFindings.stuck(
                found,
                orders.approvals().stream()
                        .filter(approval ->
                                approval.target().position() == found.activity().position())
                        .flatMap(approval -> approval.signers().stream())
                        .toList());
    }
}
