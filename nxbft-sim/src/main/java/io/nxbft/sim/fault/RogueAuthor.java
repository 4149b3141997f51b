package io.nxbft.sim.fault;

import io.nxbft.core.host.Effect;
import io.nxbft.core.message.Header;
import io.nxbft.core.message.Message;
import io.nxbft.core.message.Motion;
import io.nxbft.core.message.Request;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.core.order.Wave;
import io.nxbft.internal.federation.Change;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.federation.Rules;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Conduct;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.world.Dice;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Signs its vertices by hand, in one bad manner. Most manners hurt most while it is the pilot. */
public final class RogueAuthor implements Conduct {
    private static final int MAX_CARGO = 256;
    private static final int FLOOD_VERTICES = 40;

    /** How it signs. */
    public enum Manner {
        /** As a correct member might, but with whatever its other tricks invent. */
        PLAIN,
        /** Not at all. */
        STALLS,
        /** Late, and in as old a round as it can. */
        DRAGS,
        /** Without naming one member's vertices, wherever the rules allow. */
        FAVOURS,
        /** For some members only. */
        TELLS_SOME,
        /** Although there is nothing to order. */
        NEVER_RESTS,
        /** Many times in one round. */
        FLOODS_A_ROUND,
        /** With a motion in its first vertex of each epoch. */
        MOVES_FIRST,
        /** With as few edges as the rules allow. */
        NAMES_FEW,
        /** In secret, and then shows many old vertices at once. */
        HOARDS
    }

    private final Cluster cluster;
    private final Replica replica;
    private final Dice dice;
    private final Manner manner;
    private final HandSigner hand;
    private final List<Request> cargo = new ArrayList<>();
    private final List<SignedVertex> hoard = new ArrayList<>();
    private final String victim;
    private final int lag;
    private boolean due;
    private boolean sawWork;

    public RogueAuthor(Cluster cluster, Replica replica, Manner manner) {
        this.cluster = cluster;
        this.replica = replica;
        this.dice = cluster.dice();
        this.manner = manner;
        this.hand = new HandSigner(cluster, replica);
        this.victim = dice.pick(cluster.members().stream()
                .filter(name -> !name.equals(replica.name()))
                .toList());
        this.lag = manner == Manner.DRAGS ? dice.between(1, 6) : 0;
        if (manner == Manner.TELLS_SOME) {
            hand.tellOnly(dice.chance(0.5) ? victim::equals : peer -> !peer.equals(victim));
        }
    }

    public HandSigner hand() {
        return hand;
    }

    /** Puts a request into its next vertex, past all that its core would check. */
    public void carry(Request request) {
        if (cargo.size() < MAX_CARGO) {
            cargo.add(request);
        }
        actSoon();
    }

    @Override
    public void tick() {
        hand.tick();
        if (!hand.canSign()) {
            return;
        }
        if (manner == Manner.NEVER_RESTS && dice.chance(0.2)) {
            signIn(newestRound(hand.highestRound() + 1), null);
        } else if (manner == Manner.FLOODS_A_ROUND && dice.chance(0.02)) {
            int round = newestRound(hand.highestRound());
            for (int left = dice.between(FLOOD_VERTICES / 2, FLOOD_VERTICES); left > 0; left--) {
                signIn(round, null);
            }
        } else if (manner == Manner.HOARDS && dice.chance(0.02)) {
            hoard.forEach(hand::release);
            hoard.clear();
        }
    }

    @Override
    public void performs(Effect effect) {
        hand.performs(effect);
        if (effect instanceof Effect.Append append && hand.canSign()) {
            Header header = append.vertex().header();
            sawWork |= header.member() != hand.member() && (header.requestBytes() > 0 || header.motion() != null);
            actSoon();
        } else if (effect instanceof Effect.Meet) {
            actSoon();
        }
    }

    @Override
    public @Nullable Message outgoing(String peer, Message message) {
        return hand.outgoing(peer, message);
    }

    private void actSoon() {
        if (!due && manner != Manner.STALLS) {
            due = true;
            cluster.scheduler().after(manner == Manner.DRAGS ? dice.skewed(0, 300) : 0, () -> {
                due = false;
                if (hand.canSign() && replica.isHostile() && replica.isRunning()) {
                    act();
                }
            });
        }
    }

    private void act() {
        int own = hand.roundOf(hand.member());
        if (manner == Manner.MOVES_FIRST && own == 0) {
            signIn(1, motion());
            return;
        }
        int round = newestRound(hand.highestRound() + (cargo.isEmpty() ? 0 : 1) - lag);
        if (round > own || sawWork || !cargo.isEmpty()) {
            signIn(round, null);
        }
    }

    private Motion motion() {
        EpochRecord epoch = hand.epoch();
        Charter current = epoch.charter();
        return switch (dice.below(8)) {
            case 0 ->
                new Motion.Amend(new Change(
                        current.next(current.members(), current.application(), current.policy()), List.of()));
            case 1, 2, 3 -> new Motion.Rejoin(JunkRejoiner.claim(epoch, replica, dice));
            default -> new Motion.Snapshot();
        };
    }

    /** The highest round up to this one that it can sign in, or 0. */
    private int newestRound(int atMost) {
        for (int round = atMost; round >= Math.max(1, hand.roundOf(hand.member())); round--) {
            if (hand.allows(round, allEdges(round))) {
                return round;
            }
        }
        return 0;
    }

    private int[] allEdges(int round) {
        int[] withOwnRound = hand.edgesUpTo(round);
        return hand.allows(round, withOwnRound) ? withOwnRound : hand.edgesUpTo(round - 1);
    }

    private void signIn(int round, @Nullable Motion motion) {
        SignedVertex vertex =
                round == 0 ? null : hand.sign(round, edges(round), flags(round), motion, List.copyOf(cargo));
        if (vertex == null) {
            return;
        }
        cargo.clear();
        sawWork = false;
        if (manner == Manner.HOARDS) {
            hoard.add(vertex);
        } else {
            hand.release(vertex);
        }
    }

    private int flags(int round) {
        if (hand.epoch().charter().rules().ordering() == Rules.Ordering.WAVES) {
            return 0;
        }
        boolean supports = Wave.isLastRound(round) && hand.roundOf(hand.member()) < round;
        return (!supports && dice.chance(0.2) ? Header.UNSYNCED : 0)
                | (manner == Manner.NEVER_RESTS && dice.chance(0.02) ? Header.ASKS_FOR_TIME : 0);
    }

    private int[] edges(int round) {
        int[] edges = allEdges(round);
        List<String> names = hand.epoch().charter().names();
        List<String> slighted = manner == Manner.NAMES_FEW
                ? dice.some(names, names.size())
                : manner == Manner.FAVOURS ? List.of(victim) : List.of();
        for (String name : slighted) {
            int[] fewer = edges.clone();
            int member = names.indexOf(name);
            if (member >= 0 && member != hand.member()) {
                fewer[member] = 0;
                edges = hand.allows(round, fewer) ? fewer : edges;
            }
        }
        return edges;
    }

    @Override
    public String toString() {
        return "RogueAuthor " + manner;
    }
}
