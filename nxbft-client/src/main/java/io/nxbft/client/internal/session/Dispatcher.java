package io.nxbft.client.internal.session;

import io.nxbft.api.NotExecutedException;
import io.nxbft.client.ClientModel;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.Outcome;
import io.nxbft.internal.request.Reply;
import io.nxbft.internal.request.SessionId;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Sends each batch, retries it through other replicas, and decides what its callers are told. It runs on one thread. */
final class Dispatcher {
    private static final long FIRST_BACKOFF_MILLIS = 2;
    private static final long MAX_BACKOFF_MILLIS = 100;

    // Agreed time trails the replicas' clocks, and a deadline may lie only so far ahead of it.
    private static final long LIFETIME_MARGIN_MILLIS = 5000;
    private static final int ACKNOWLEDGED_BYTES = 32 << 10;

    private final Options options;
    private final Intake intake;
    private final ReplicaLinks links;
    private final SessionId session;
    private final NavigableMap<Long, Flight> flights = new TreeMap<>();
    private long nextSequence;
    private long rememberedBytes;

    Dispatcher(Options options, Intake intake, ReplicaLinks links) {
        this.options = options;
        this.intake = intake;
        this.links = links;
        SecureRandom random = new SecureRandom();
        this.session = new SessionId(random.nextLong(), random.nextLong());
    }

    static long steadyMillis() {
        return Math.floorDiv(System.nanoTime(), 1_000_000);
    }

    boolean isIdle() {
        return flights.isEmpty();
    }

    /** Sends what callers have left. */
    void launch() {
        long now = steadyMillis();
        for (OutgoingBatch outgoing : intake.take()) {
            Flight flight = new Flight(outgoing, nextSequence++, now + options.timeoutMillis());
            flights.put(flight.sequence, flight);
            attempt(flight, now);
        }
        links.flush();
    }

    /** Retries what is overdue or has lost its replica, and gives up on what is out of time. */
    void review() {
        long now = steadyMillis();
        for (Flight flight : List.copyOf(flights.values())) {
            flight.awaited.removeIf(link -> !link.isOpen());
            boolean stranded =
                    !flight.awaited.isEmpty() && flight.awaited.stream().allMatch(ReplicaLink::isSilent);
            if (flight.verdict != null && flight.awaited.isEmpty()) {
                reject(flight, flight.verdict);
            } else if (now >= flight.expiresAtMillis) {
                finish(flight);
                timeOut(flight);
            } else if (now >= flight.retryAtMillis || stranded || (flight.awaited.isEmpty() && flight.refusals == 0)) {
                attempt(flight, now);
            }
        }
        links.flush();
    }

    void onAnswer(ReplicaLink link, ClientMessage.Answer answer) {
        Reply reply = answer.reply();
        Flight flight = flights.get(reply.sequence());
        if (flight == null || !flight.awaited.contains(link)) {
            return;
        }
        // Checked before anything changes: a malformed reply closes the link, and the batch goes elsewhere.
        Reply.countEntries(reply.results());
        flight.awaited.remove(link);
        link.answered(flight.weight());
        flight.lastOutcome = reply.outcome();
        // A member that is not trusted for a result is not trusted for a refusal either, short of a quorum's verdict.
        boolean believed = options.model() == ClientModel.NXB || reply.outcome() == Outcome.REJECTED;
        flight.unrefused -= believed && reply.outcome().isRefusal() ? 1 : 0;
        if (reply.outcome() == Outcome.EXECUTED) {
            onResults(flight, link, answer);
        } else if (reply.outcome() == Outcome.REJECTED) {
            onRejected(flight, link, reply);
        } else {
            flight.lastRefuser = link;
            long backoffMillis = FIRST_BACKOFF_MILLIS << Math.min(flight.refusals++, 10);
            flight.retryAtMillis = steadyMillis() + Math.min(MAX_BACKOFF_MILLIS, backoffMillis);
        }
    }

    void close() {
        for (OutgoingBatch outgoing : intake.take()) {
            flights.put(nextSequence, new Flight(outgoing, nextSequence++, 0));
        }
        for (Flight flight : List.copyOf(flights.values())) {
            finish(flight);
            flight.fail(NotExecutedException.Reason.CLOSED, "the client was closed");
        }
    }

    private void onResults(Flight flight, ReplicaLink link, ClientMessage.Answer answer) {
        Reply reply = answer.reply();
        // A receipt carries a quorum's word by itself.
        boolean hasReceipt = (flight.outgoing.flags & Batch.RECEIPT) != 0;
        if (!hasReceipt && !isConfirmed(flight, link, reply)) {
            return;
        }
        finish(flight);
        acknowledge(link, reply);
        if (hasReceipt) {
            flight.outgoing.futures.get(0).complete(answer.receipt());
        } else {
            flight.complete(reply, intake);
        }
    }

    private void onRejected(Flight flight, ReplicaLink link, Reply reply) {
        flight.verdict = isConfirmed(flight, link, reply) ? reply : flight.verdict;
        if (flight.verdict != null && flight.awaited.isEmpty()) {
            reject(flight, flight.verdict);
        }
    }

    private void reject(Flight flight, Reply reply) {
        finish(flight);
        if (flight.unrefused == 0) {
            flight.reject(reply, intake);
        } else {
            flight.fail(
                    NotExecutedException.Reason.REFUSED,
                    "one replica refused the batch, and another may have taken it");
        }
    }

    private boolean isConfirmed(Flight flight, ReplicaLink link, Reply reply) {
        if (options.model() == ClientModel.NXB) {
            return true;
        }
        flight.results.put(link.member(), reply);
        long equal = flight.results.values().stream()
                .filter(other -> other.outcome() == reply.outcome()
                        && other.position() == reply.position()
                        && Arrays.equals(other.results(), reply.results()))
                .count();
        return equal >= links.charter().quorum();
    }

    // The next batch would tell the table that these results can go, but there may be none.
    private void acknowledge(ReplicaLink link, Reply reply) {
        rememberedBytes += reply.results().length;
        if (flights.isEmpty() && rememberedBytes >= ACKNOWLEDGED_BYTES && link.isOpen()) {
            rememberedBytes = 0;
            OutgoingBatch empty = new OutgoingBatch(0, 0, 0);
            empty.stamp(session, nextSequence, nextSequence, deadline(options.timeoutMillis()));
            nextSequence++;
            link.send(empty.frame.toBytes());
        }
    }

    private long deadline(long leftMillis) {
        long lifetime = links.charter().limits().lifetimeMillis();
        return links.wallMillis() + Math.min(leftMillis, Math.max(lifetime / 2, lifetime - LIFETIME_MARGIN_MILLIS));
    }

    private void attempt(Flight flight, long now) {
        List<ReplicaLink> targets = targets(flight);
        if (targets.isEmpty()) {
            return;
        }
        if (flight.deadlineMillis == 0) {
            flight.deadlineMillis = deadline(flight.expiresAtMillis - now);
            if (flight.sequence == flights.firstKey()) {
                rememberedBytes = 0;
            }
        }
        // A retry has a higher floor, which makes room in a table that was full of this session's own results.
        flight.outgoing.stamp(session, flight.sequence, flights.firstKey(), flight.deadlineMillis);
        for (ReplicaLink link : targets) {
            flight.awaited.add(link);
            flight.unrefused++;
            link.sendBatch(flight.outgoing.frame, flight.weight());
        }
        flight.retryAtMillis = now + options.failoverMillis();
    }

    private List<ReplicaLink> targets(Flight flight) {
        List<ReplicaLink> usable = links.usable();
        usable.removeAll(flight.awaited);
        if (options.model() == ClientModel.BFT) {
            usable.removeIf(link -> flight.results.containsKey(link.member()));
            // The first attempt takes its deadline from the members' clocks, and fewer than a quorum could all be
            // faulty.
            return flight.deadlineMillis == 0 && usable.size() < links.charter().quorum() ? List.of() : usable;
        }
        if (usable.size() > 1) {
            usable.remove(flight.lastRefuser);
        }
        for (ReplicaLink link : usable) {
            if (link.member().equals(options.preferred())) {
                return List.of(link);
            }
        }
        // The least loaded is also the one that answers soonest, so a slow or distant replica gets less.
        return usable.isEmpty()
                ? usable
                : List.of(Collections.min(usable, Comparator.comparingLong(ReplicaLink::load)));
    }

    private void finish(Flight flight) {
        flights.remove(flight.sequence);
        flight.awaited.forEach(link -> link.answered(flight.weight()));
        intake.release(flight.outgoing);
    }

    private void timeOut(Flight flight) {
        String within = "no result within " + options.timeoutMillis() + " ms";
        switch (flight.lastOutcome) {
            case BUSY -> flight.fail(NotExecutedException.Reason.OVERLOADED, within + ": the replicas are overloaded");
            case TABLE_FULL ->
                flight.fail(NotExecutedException.Reason.OVERLOADED, within + ": the session table is full");
            case EXPIRED -> flight.fail(NotExecutedException.Reason.UNAVAILABLE, within + ": its deadline passed");
            case DEADLINE_TOO_FAR ->
                flight.fail(
                        NotExecutedException.Reason.UNAVAILABLE,
                        within + ": agreed time is far behind the replicas' clocks");
            default -> flight.fail(NotExecutedException.Reason.UNAVAILABLE, within + links.troubles());
        }
    }
}
