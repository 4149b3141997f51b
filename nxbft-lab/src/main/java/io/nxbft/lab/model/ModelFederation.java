package io.nxbft.lab.model;

import io.nxbft.core.Protocol;
import io.nxbft.core.host.Event;
import io.nxbft.core.host.Identity;
import io.nxbft.core.host.Settings;
import io.nxbft.core.message.Message;
import io.nxbft.core.message.Request;
import io.nxbft.enclave.Enclave;
import io.nxbft.enclave.SoftwarePlatform;
import io.nxbft.enclave.TrustedEnclave;
import io.nxbft.enclave.Verifiers;
import io.nxbft.internal.crypto.SigningKey;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.request.Batch;
import io.nxbft.lab.cost.Costs;
import io.nxbft.lab.cost.MadeUpValues;
import io.nxbft.lab.trial.Scenario;
import io.nxbft.sim.world.Scheduler;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;

/** A federation's machines and the links between them. */
final class ModelFederation {
    private static final long LAN_RTT_NANOS = 150_000;
    // What a request has to carry besides its payload when it is a batch of its own.
    private static final int LONE_REQUEST_BYTES = Batch.HEADER_BYTES + 16;
    private static final long PATIENCE_NANOS = TimeUnit.MINUTES.toNanos(1);

    final Scheduler time = new Scheduler(0, null, Long.MAX_VALUE);
    final Costs costs;
    final Scenario scenario;
    final MachineLayout layout;
    final Charter charter;
    final TimedMachine shared;
    private final Random random;
    private final List<TimedMachine> machines = new ArrayList<>();
    private final List<MemoryFolder> folders = new ArrayList<>();
    private final List<TimedReplica> hosts = new ArrayList<>();
    private final long[][] lastArrivalNanos;

    /** Returns once all members are active. */
    ModelFederation(Costs costs, Scenario scenario, MachineLayout layout, long seed) {
        this.costs = costs;
        this.scenario = scenario;
        this.layout = layout;
        this.charter =
                MadeUpValues.charter(scenario.members(), scenario.subject().rules());
        this.shared = new TimedMachine(time, costs);
        this.random = new Random(seed);
        this.lastArrivalNanos = new long[charter.size()][charter.size()];
        for (int member = 0; member < charter.size(); member++) {
            machines.add(layout == MachineLayout.SHARED ? shared : new TimedMachine(time, costs));
            folders.add(new MemoryFolder());
            hosts.add(launch(member));
        }
        awaitActive();
    }

    List<TimedReplica> hosts() {
        return hosts;
    }

    long wallMillis() {
        return time.wallMillis();
    }

    /** A request in the model stands for all that were due in one tick. It counts as them all, but has one command of their whole length. */
    int bytesPerCommand() {
        return scenario.payloadBytes() + (layout == MachineLayout.SEPARATE ? LONE_REQUEST_BYTES : 1);
    }

    int messagesIn(Request request) {
        return layout == MachineLayout.SEPARATE ? request.batch().count() : 1;
    }

    void carry(int from, int to, Message message, int bytes) {
        long rttNanos = 1_000_000L * scenario.rttMillis() + (layout == MachineLayout.SEPARATE ? LAN_RTT_NANOS : 0);
        long leftNanos = layout == MachineLayout.SEPARATE ? machines.get(from).transmit(bytes) : time.nowNanos();
        // A little jitter, so that members do not march in step.
        long arrivalNanos = leftNanos + rttNanos / 2 + (long) (random.nextDouble() * (10_000 + rttNanos / 100.0));
        lastArrivalNanos[from][to] = Math.max(lastArrivalNanos[from][to], arrivalNanos);
        TimedReplica receiver = hosts.get(to);
        if (receiver.isAlive()) {
            time.atNanos(lastArrivalNanos[from][to], () -> receiver.receive(name(from), message, bytes));
        }
    }

    void kill(int member) {
        hosts.get(member).kill();
        hosts.forEach(host -> host.post(new Event.Disconnected(name(member))));
    }

    void restart(int member) {
        hosts.set(member, launch(member));
    }

    void awaitActive() {
        long untilNanos = time.nowNanos() + PATIENCE_NANOS;
        while (!hosts.stream().allMatch(TimedReplica::isActive)) {
            if (time.nowNanos() > untilNanos) {
                throw new IllegalStateException("the members of " + scenario + " do not become active");
            }
            time.runForNanos(1_000_000);
        }
    }

    private TimedReplica launch(int member) {
        SigningKey key = MadeUpValues.key(member);
        Identity identity = new Identity(name(member), new Lineage(charter), listed -> key);
        Enclave enclave = new TrustedEnclave(
                new SoftwarePlatform(new byte[32], new Random(random.nextLong())), charter, name(member));
        Protocol core = scenario.subject()
                .cores(scenario.subject().viewTimeoutMillis())
                .create(
                        identity,
                        Settings.DEFAULT,
                        enclave,
                        Verifiers.STANDARD,
                        folders.get(member).open());
        TimedReplica host = new TimedReplica(this, member, machines.get(member), folders.get(member), core);
        for (int peer = 0; peer < hosts.size(); peer++) {
            if (peer != member && hosts.get(peer).isAlive()) {
                hosts.get(peer).post(new Event.Connected(name(member)));
                host.post(new Event.Connected(name(peer)));
            }
        }
        return host;
    }

    private String name(int member) {
        return charter.members().get(member).name();
    }
}
