package io.nxbft.lab.model;

import io.nxbft.core.Protocol;
import io.nxbft.core.Status;
import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Event;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Moment;
import io.nxbft.core.host.Settings;
import io.nxbft.core.host.Submission;
import io.nxbft.core.message.Message;
import io.nxbft.core.message.Request;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.core.message.Wire;
import io.nxbft.internal.request.Reply;
import io.nxbft.lab.baseline.Baseline;
import io.nxbft.lab.cost.Costs;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** One replica's process, with the server's threads: network, protocol, disk and executor. */
final class TimedReplica {
    private final ModelFederation federation;
    private final Costs costs;
    private final int number;
    private final TimedMachine machine;
    private final MemoryFolder folder;
    private final Protocol core;
    private final TimedMachine.WorkerThread network;
    private final TimedMachine.WorkerThread disk;
    private final TimedExecutor execution;
    private final long startNanos;
    private List<Event> inbox = new ArrayList<>();
    private long timerAtNanos = Long.MAX_VALUE;
    private long heldBytes;
    private long sentMessages;
    private boolean stepping;
    private boolean alive = true;

    TimedReplica(ModelFederation federation, int number, TimedMachine machine, MemoryFolder folder, Protocol core) {
        this.federation = federation;
        this.costs = federation.costs;
        this.number = number;
        this.machine = machine;
        this.folder = folder;
        this.core = core;
        this.network = machine.new WorkerThread();
        this.disk = machine.new WorkerThread();
        this.execution = new TimedExecutor(federation, machine, folder, this::post);
        this.startNanos = federation.time.nowNanos();
        wake();
    }

    boolean isAlive() {
        return alive;
    }

    boolean isActive() {
        return alive && core.state() == Status.State.ACTIVE;
    }

    long count(Mark mark) {
        return core.count(mark);
    }

    long sentMessages() {
        return sentMessages;
    }

    void kill() {
        alive = false;
    }

    void post(Event event) {
        inbox.add(event);
        wake();
    }

    void receive(String peer, Message message, int bytes) {
        double nanos = wireNanos(1, bytes);
        if (message instanceof SignedVertex) {
            nanos += bytes * costs.hashByte() + (core instanceof Baseline ? 0 : costs.verify());
        }
        network.add(nanos, () -> post(new Event.Received(peer, message)));
    }

    /** Takes a client's request within the window that the real server has, and says whether there was room. */
    boolean submit(Request request, Consumer<Reply> caller) {
        if (heldBytes + request.weight() > Settings.DEFAULT.admissionBytes()) {
            return false;
        }
        heldBytes += request.weight();
        int messages = federation.messagesIn(request);
        Submission submission = new Submission() {
            @Override
            public Request request() {
                return request;
            }

            @Override
            public void answer(Reply reply) {
                network.add(wireNanos(messages, 0), () -> {
                    heldBytes -= request.weight();
                    if (alive) {
                        caller.accept(reply);
                    }
                });
            }
        };
        network.add(wireNanos(messages, request.length()), () -> post(new Event.Submitted(submission)));
        return true;
    }

    private void wake() {
        if (!stepping) {
            stepping = true;
            machine.compute(costs.wake(), this::step);
        }
    }

    // The core runs at once, and its effects wait until the time that it would have taken has passed.
    private void step() {
        if (!alive) {
            return;
        }
        List<Event> events = inbox;
        inbox = new ArrayList<>();
        double before = signatureNanos();
        long now = federation.time.nowNanos();
        List<Effect> effects = core.step(new Moment((now - startNanos) / 1_000_000, federation.wallMillis()), events);
        double nanos = Math.max(1, events.size()) * costs.event() + signatureNanos() - before;
        for (Effect effect : effects) {
            if (effect instanceof Effect.Broadcast sent && sent.message() instanceof SignedVertex own) {
                nanos += own.frame().length * (costs.hashByte() + costs.copyByte());
            }
        }
        machine.compute(nanos, () -> {
            effects.forEach(this::perform);
            stepping = !inbox.isEmpty();
            if (stepping) {
                step();
            } else {
                setTimer(startNanos + 1_000_000 * core.wakeAtMillis());
            }
        });
    }

    private void setTimer(long atNanos) {
        if (atNanos < timerAtNanos) {
            timerAtNanos = atNanos;
            federation.time.atNanos(atNanos, () -> {
                if (timerAtNanos == atNanos) {
                    timerAtNanos = Long.MAX_VALUE;
                    wake();
                }
            });
        }
    }

    private double signatureNanos() {
        return core.count(Mark.VERTEX_SIGNED) * costs.sign()
                + (core instanceof Baseline baseline ? baseline.checks() * costs.verify() : 0);
    }

    private void perform(Effect effect) {
        if (effect instanceof Effect.Broadcast broadcast) {
            int bytes = Wire.encode(broadcast.message()).length;
            IntStream.range(1, federation.charter.size())
                    .forEach(step -> send((number + step) % federation.charter.size(), broadcast.message(), bytes));
        } else if (effect instanceof Effect.Send send) {
            send(send.peer(), send.message());
        } else if (effect instanceof Effect.Disk task) {
            perform(task);
        } else if (effect instanceof Effect.Execution task) {
            execution.submit(task);
        } else if (effect instanceof Effect.Refuse refuse) {
            refuse.waiter().answer(refuse.reply());
        } else if (effect instanceof Effect.Halt halt) {
            throw new IllegalStateException(halt.text());
        }
    }

    private void perform(Effect.Disk effect) {
        folder.write(effect);
        if (effect instanceof Effect.Append append
                && !append.vertex().requests().isEmpty()) {
            int bytes = append.vertex().frame().length;
            disk.add(bytes * costs.copyByte(), () -> machine.transfer(bytes));
        } else if (effect instanceof Effect.Sync sync) {
            disk.add(
                    costs.wake(),
                    () -> federation.time.atNanos(
                            machine.transfer(0) + (long) costs.sync(), () -> post(new Event.Synced(sync.ticket()))));
        } else if (effect instanceof Effect.Load load) {
            folder.log(load.epoch())
                    .forEach(vertex -> readBack(vertex, () -> post(new Event.Loaded(load.epoch(), vertex.header()))));
        } else if (effect instanceof Effect.ServeVertices serve) {
            List<SignedVertex> wanted = folder.log(serve.wanted().epoch()).stream()
                    .filter(vertex -> serve.wanted()
                            .includes(vertex.header().member(), vertex.header().counter()))
                    .toList();
            for (int i = 0, bytes = 0;
                    i < wanted.size() && bytes < Message.FetchVertices.ANSWER_BYTES;
                    bytes += wanted.get(i++).weight()) {
                SignedVertex vertex = wanted.get(i);
                readBack(vertex, () -> send(serve.peer(), vertex));
            }
            disk.add(
                    0,
                    () -> send(serve.peer(), new Message.Fetched(serve.wanted().epoch())));
        }
    }

    private void readBack(SignedVertex vertex, Runnable action) {
        disk.add(vertex.frame().length * (costs.diskByte() + costs.hashByte() + costs.copyByte()), action);
    }

    private void send(String peer, Message message) {
        send(federation.charter.indexOf(peer), message, Wire.encode(message).length);
    }

    private void send(int peer, Message message, int bytes) {
        sentMessages++;
        network.add(wireNanos(1, bytes), () -> {
            if (alive) {
                federation.carry(number, peer, message, bytes);
            }
        });
    }

    // Each end pays half.
    private double wireNanos(int messages, int bytes) {
        return (messages * costs.message() + bytes * costs.wireByte()) / 2;
    }
}
