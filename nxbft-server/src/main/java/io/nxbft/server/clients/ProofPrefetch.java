package io.nxbft.server.clients;

import io.nxbft.core.message.Request;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.core.session.SignatureBudget;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.proof.BatchProof;
import io.nxbft.internal.request.Batch;
import io.nxbft.server.threads.Threads;
import io.nxbft.server.threads.Worker;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;

/**
 * Checks clients' signatures while their vertex is still being ordered, on a thread of its own, so that the executor finds
 * the verdicts ready. It decides nothing: what it leaves out, the executor checks itself.
 */
public final class ProofPrefetch implements AutoCloseable {
    private static final int MAX_QUEUED = 8192;

    private record Task(long epoch, int member, BatchProof proof) {}

    private final Supplier<Lineage> lineage;
    private final Worker<Task> worker;
    private final AtomicInteger queued = new AtomicInteger();
    private SignatureBudget budget = new SignatureBudget();
    private long epoch;
    private volatile boolean closed;

    public ProofPrefetch(Supplier<Lineage> lineage, Threads threads) {
        this.lineage = lineage;
        this.worker = new Worker<>(threads, "proofs", this::check);
    }

    /** Called on the protocol's thread. */
    public void offer(SignedVertex vertex) {
        boolean any = false;
        for (Request request : vertex.requests()) {
            BatchProof proof = request.proof();
            if (proof != null && !request.batch().has(Batch.READ) && queued.get() < MAX_QUEUED) {
                queued.incrementAndGet();
                worker.add(new Task(vertex.epoch(), vertex.header().member(), proof));
                any = true;
            }
        }
        if (any) {
            worker.wake();
        }
    }

    @Override
    public void close() {
        closed = true;
        worker.finish();
    }

    private void check(Task task) {
        queued.decrementAndGet();
        if (task.epoch > epoch) {
            epoch = task.epoch;
            budget = new SignatureBudget();
        }
        Lineage known = lineage.get();
        String member = Integer.toString(task.member);
        if (!closed
                && budget.spend(
                        member, task.proof, known.newest().limits(), TimeUnit.NANOSECONDS.toMillis(System.nanoTime()))
                && task.proof.check(known.federation(), known.newest()) == null) {
            budget.forged(member);
        }
    }
}
