package io.nxbft.sim;

import io.nxbft.internal.federation.Rules;
import io.nxbft.sim.plot.Plot;
import io.nxbft.sim.world.Dice;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What is fixed in a run, and not drawn by its seed. It is immutable. A seed gives the same run only under the same focus.
 */
public final class Focus {
    /** Leaves everything to the seed. */
    public static final Focus ANY = new Focus(0, null, null);

    private final int protocol;
    private final Rules.@Nullable Ordering ordering;
    private final @Nullable Plot plot;

    private Focus(int protocol, Rules.@Nullable Ordering ordering, @Nullable Plot plot) {
        if (protocol == 1 && ordering == Rules.Ordering.PILOT) {
            throw new IllegalArgumentException("protocol 1 orders by waves");
        }
        this.protocol = protocol;
        this.ordering = ordering;
        this.plot = plot;
    }

    /**
     * Fixes the protocol that the federation is founded under.
     *
     * @param number from 1 to the newest
     * @return the narrower focus
     * @throws IllegalArgumentException if there is no such protocol, or it does not go with the rest
     */
    public Focus protocol(int number) {
        if (number < 1 || number > Rules.NEWEST_PROTOCOL) {
            throw new IllegalArgumentException(
                    "the protocol is from 1 to " + Rules.NEWEST_PROTOCOL + ", not " + number);
        }
        return new Focus(number, ordering, plot);
    }

    /**
     * Fixes the ordering that the federation is founded with.
     *
     * @param name {@code pilot} or {@code waves}
     * @return the narrower focus
     * @throws IllegalArgumentException if there is no such ordering, or it does not go with the rest
     */
    public Focus ordering(String name) {
        return new Focus(protocol, named("ordering", name, Rules.Ordering.values()), plot);
    }

    /**
     * Fixes what the run is about.
     *
     * @param name one of {@link #plots}
     * @return the narrower focus
     * @throws IllegalArgumentException if there is no such plot, or it does not go with the rest
     */
    public Focus plot(String name) {
        return new Focus(protocol, ordering, named("plot", name, Plot.values()));
    }

    /** {@return the names of all plots} */
    public static List<String> plots() {
        return Stream.of(Plot.values()).map(Plot::toString).toList();
    }

    Plot drawPlot(Dice dice) {
        Plot drawn = Plot.draw(dice);
        return plot == null ? drawn : plot;
    }

    Rules drawRules(Dice dice) {
        boolean released = dice.chance(0.2);
        Rules.Ordering drawn = dice.chance(0.7) ? Rules.Ordering.PILOT : Rules.Ordering.WAVES;
        if (protocol == 1 || (protocol == 0 && released && ordering != Rules.Ordering.PILOT)) {
            return Rules.PROTOCOL_1;
        }
        return Rules.DEFAULT.with(ordering == null ? drawn : ordering);
    }

    private static <T> T named(String what, String name, T[] choices) {
        return Stream.of(choices)
                .filter(choice -> String.valueOf(choice).equals(name))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(
                        "the " + what + " is one of " + Arrays.toString(choices) + ", not '" + name + "'"));
    }

    /** {@return the flags of {@code nxbft simulate} that stand for this focus, each after a space} */
    @Override
    public String toString() {
        return (protocol == 0 ? "" : " --protocol " + protocol)
                + (ordering == null ? "" : " --ordering " + ordering)
                + (plot == null ? "" : " --plot " + plot);
    }
}
