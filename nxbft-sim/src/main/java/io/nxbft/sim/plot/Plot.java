package io.nxbft.sim.plot;

import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.world.Dice;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** What a run is about, besides its accidents. */
public enum Plot {
    CALM(4),
    ACCIDENTS(43),
    HOSTILE_HOSTS(36),
    MEMBER_GONE(7),
    NEW_MEMBERS(10);

    private final int weight;

    Plot(int weight) {
        this.weight = weight;
    }

    public static Plot draw(Dice dice) {
        int left = dice.below(Stream.of(values()).mapToInt(plot -> plot.weight).sum());
        for (Plot plot : values()) {
            left -= plot.weight;
            if (left < 0) {
                return plot;
            }
        }
        throw new IllegalStateException("the weights do not add up");
    }

    /** How many members found the federation. */
    public int drawMembers(Dice dice) {
        if (this == NEW_MEMBERS) {
            return 3;
        }
        return dice.chance(0.92) ? dice.pick(List.of(3, 3, 3, 3, 4, 5, 5)) : dice.between(6, 10);
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    public Script script(Cluster cluster, Load load) {
        return new Nemesis(cluster, load, this);
    }
}
