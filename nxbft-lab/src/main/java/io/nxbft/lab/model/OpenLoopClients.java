package io.nxbft.lab.model;

import io.nxbft.client.ClientModel;
import io.nxbft.core.message.Request;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.Outcome;
import io.nxbft.internal.request.SessionId;
import io.nxbft.lab.cost.Costs;
import io.nxbft.lab.cost.MadeUpValues;
import io.nxbft.lab.trial.Trial;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/** An open loop. As the library does, a client goes elsewhere at once when its replica's connection breaks. */
final class OpenLoopClients {
    private static final int MAX_REQUEST_BYTES = 128 << 10;
    private static final long DEADLINE_MILLIS = 200_000;

    private static final class Call {
        final Request request;
        final long sentAtNanos;
        int member;
        int replies;

        Call(Request request, long sentAtNanos) {
            this.request = request;
            this.sentAtNanos = sentAtNanos;
        }
    }

    private final ModelFederation federation;
    private final double rate;
    private final long tickNanos;
    private final long startNanos;
    private final TimedMachine.WorkerThread lane;
    private final NavigableMap<Long, Call> open = new TreeMap<>();
    private long sequence;
    private long sent;
    private int turn;
    private long answered;
    private double latencySeconds;
    private boolean failed;

    OpenLoopClients(ModelFederation federation, double rate) {
        this.federation = federation;
        this.rate = rate;
        this.tickNanos =
                (long) (1e9 * Math.max(federation.scenario.cycleSeconds() / 100, federation.charter.size() / 8000.0));
        this.startNanos = federation.time.nowNanos();
        this.lane = federation.shared.new WorkerThread();
    }

    boolean hasFailed() {
        return failed;
    }

    double seconds() {
        return (federation.time.nowNanos() - startNanos) / 1e9;
    }

    /** Sends what is due, lets a little time pass, and says what was answered meanwhile. */
    Trial.Sample tick() {
        boolean toAll = federation.scenario.model() == ClientModel.BFT;
        long due = (long) (rate * (seconds() + tickNanos / 1e9)) - sent;
        long share = toAll || federation.layout == MachineLayout.SHARED
                ? due
                : Math.max(1, (due + federation.charter.size() - 1) / federation.charter.size());
        for (int commands; due > 0; due -= commands) {
            commands = (int) Math.min(Math.min(due, share), MAX_REQUEST_BYTES / federation.bytesPerCommand());
            begin(commands, toAll);
        }
        answered = 0;
        latencySeconds = 0;
        federation.time.runForNanos(tickNanos);
        return new Trial.Sample(seconds(), answered, latencySeconds);
    }

    void failOverFrom(int member) {
        List.copyOf(open.values()).stream()
                .filter(call -> call.member == member)
                .forEach(this::sendToOne);
    }

    private void begin(int commands, boolean toAll) {
        int bytes = commands * federation.bytesPerCommand();
        Batch batch = new Batch(
                0,
                new SessionId(0, 0),
                sequence,
                open.isEmpty() ? sequence : open.firstKey(),
                federation.wallMillis() + DEADLINE_MILLIS,
                commands);
        Encoder frame = new Encoder(Batch.HEADER_BYTES + 4 + bytes).put(batch).varint(bytes);
        Call call = new Call(
                new Request(MadeUpValues.PRINCIPAL, batch, frame.array(), 0, frame.size() + bytes),
                federation.time.nowNanos());
        open.put(sequence++, call);
        sent += commands;
        Costs costs = federation.costs;
        double wireNanos = (costs.message() + bytes * costs.wireByte()) / 2;
        charge(
                commands * costs.caller()
                        + bytes * costs.copyByte()
                        + (toAll ? federation.charter.size() : 1) * wireNanos,
                () -> {
                    if (toAll) {
                        federation.hosts().forEach(host -> send(call, host, federation.charter.quorum()));
                    } else {
                        sendToOne(call);
                    }
                });
    }

    private void sendToOne(Call call) {
        do {
            call.member = turn++ % federation.charter.size();
        } while (!federation.hosts().get(call.member).isAlive());
        send(call, federation.hosts().get(call.member), 1);
    }

    private void send(Call call, TimedReplica host, int needed) {
        failed |= !host.submit(
                call.request,
                reply -> charge(federation.costs.message() / 2, () -> {
                    failed |= reply.outcome() != Outcome.EXECUTED && call.replies < needed;
                    if (reply.outcome() == Outcome.EXECUTED && ++call.replies == needed) {
                        open.remove(reply.sequence());
                        answered += call.request.batch().count();
                        latencySeconds +=
                                call.request.batch().count() * (federation.time.nowNanos() - call.sentAtNanos) / 1e9;
                    }
                }));
    }

    private void charge(double nanos, Runnable action) {
        if (federation.layout == MachineLayout.SHARED) {
            lane.add(nanos, action);
        } else {
            action.run();
        }
    }
}
