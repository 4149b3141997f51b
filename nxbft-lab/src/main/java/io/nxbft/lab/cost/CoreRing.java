package io.nxbft.lab.cost;

import io.nxbft.core.Core;
import io.nxbft.core.Status;
import io.nxbft.core.host.Effect;
import io.nxbft.core.host.Event;
import io.nxbft.core.host.Identity;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Moment;
import io.nxbft.core.host.Settings;
import io.nxbft.core.host.Stored;
import io.nxbft.core.message.Message;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.core.message.Wire;
import io.nxbft.enclave.Enclave;
import io.nxbft.enclave.SoftwarePlatform;
import io.nxbft.enclave.TrustedEnclave;
import io.nxbft.enclave.Verifiers;
import io.nxbft.internal.crypto.SigningKey;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.federation.Rules;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Real cores and enclaves on one thread, with no network, disk or application. They order by waves, and so in lockstep. */
public final class CoreRing {
    /** What a round costs all members together. */
    public record Cost(double messagesPerRound, double microsPerRound) {
        public double microsPerMessage() {
            return microsPerRound / messagesPerRound;
        }
    }

    private final Charter charter;
    private final List<Core> cores = new ArrayList<>();
    private final List<List<Event>> inboxes = new ArrayList<>();
    private boolean sharing;
    private boolean requestDue = true;
    private long nowMillis;
    private long vertexMessages;

    public CoreRing(int members) {
        List<SigningKey> keys =
                IntStream.range(0, members).mapToObj(MadeUpValues::key).toList();
        charter = MadeUpValues.charter(members, Rules.DEFAULT.with(Rules.Ordering.WAVES));
        for (int i = 0; i < members; i++) {
            SigningKey key = keys.get(i);
            String name = charter.names().get(i);
            Enclave enclave = new TrustedEnclave(new SoftwarePlatform(new byte[32], new Random(i)), charter, name);
            Identity identity = new Identity(name, new Lineage(charter), listed -> key);
            cores.add(new Core(identity, Settings.DEFAULT, enclave, Verifiers.STANDARD, Stored.NOTHING));
            inboxes.add(new ArrayList<>());
        }
    }

    /** Hands messages over as objects. A signature then remembers its own signing, so none is checked. */
    public CoreRing sharingMessages() {
        sharing = true;
        return this;
    }

    public Cost measure(int rounds) {
        while (!cores.stream().allMatch(core -> core.state() == Status.State.ACTIVE)) {
            sweep();
        }
        long signedBefore = signed();
        long messagesBefore = vertexMessages;
        long startNanos = System.nanoTime();
        while (signed() - signedBefore < (long) rounds * cores.size()) {
            if (requestDue) {
                requestDue = false;
                inboxes.get(0).add(new Event.Submitted(MadeUpValues.submission()));
            }
            sweep();
        }
        double done = (double) (signed() - signedBefore) / cores.size();
        return new Cost((vertexMessages - messagesBefore) / done, (System.nanoTime() - startNanos) / 1000.0 / done);
    }

    private long signed() {
        return cores.stream().mapToLong(core -> core.count(Mark.VERTEX_SIGNED)).sum();
    }

    private void sweep() {
        nowMillis++;
        List<List<Event>> due = List.copyOf(inboxes);
        inboxes.replaceAll(unused -> new ArrayList<>());
        for (int member = 0; member < cores.size(); member++) {
            for (Effect effect : cores.get(member).step(new Moment(nowMillis, nowMillis), due.get(member))) {
                perform(member, effect);
            }
        }
    }

    private void perform(int member, Effect effect) {
        if (effect instanceof Effect.Broadcast broadcast) {
            IntStream.range(0, cores.size())
                    .filter(peer -> peer != member)
                    .forEach(peer -> deliver(member, peer, broadcast.message()));
        } else if (effect instanceof Effect.Send send) {
            deliver(member, charter.indexOf(send.peer()), send.message());
        } else if (effect instanceof Effect.Sync sync) {
            inboxes.get(member).add(new Event.Synced(sync.ticket()));
        } else if (effect instanceof Effect.Execute execute) {
            inboxes.get(member).add(new Event.Executing(execute.commit().epoch().number()));
            requestDue = true;
        } else if (effect instanceof Effect.Refuse) {
            requestDue = true;
        } else if (effect instanceof Effect.Halt halt) {
            throw new IllegalStateException(halt.text());
        }
    }

    private void deliver(int from, int to, Message message) {
        vertexMessages += message instanceof SignedVertex ? 1 : 0;
        inboxes.get(to)
                .add(new Event.Received(
                        charter.members().get(from).name(), sharing ? message : Wire.decode(Wire.encode(message))));
    }
}
