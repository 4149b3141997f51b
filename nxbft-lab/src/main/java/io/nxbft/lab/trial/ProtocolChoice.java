package io.nxbft.lab.trial;

import io.nxbft.core.Core;
import io.nxbft.core.Protocol;
import io.nxbft.core.host.Mark;
import io.nxbft.core.host.Settings;
import io.nxbft.internal.federation.Rules;
import io.nxbft.lab.damysus.Damysus;
import io.nxbft.lab.minbft.MinBft;
import java.util.List;
import java.util.Locale;

/**
 * A protocol with its parameters.
 *
 * @param ordering NxBFT's rule, which means nothing to the others
 * @param paper whether those are the paper's: a minimum batch, a timer of 100 ms and a view timeout of 3 s. If not, a block
 *     leaves as soon as it may, and the timeout is 1 s.
 */
public record ProtocolChoice(Algorithm algorithm, Rules.Ordering ordering, boolean paper) {
    /** The three that the paper compares. */
    public enum Algorithm {
        NXBFT,
        MINBFT,
        DAMYSUS
    }

    public static ProtocolChoice of(Algorithm algorithm, boolean paper) {
        return new ProtocolChoice(algorithm, Rules.DEFAULT.ordering(), paper);
    }

    public Rules rules() {
        return Rules.DEFAULT.with(ordering);
    }

    /** The events that each stand for one step of the order. */
    public List<Mark> decisions() {
        return algorithm == Algorithm.NXBFT && ordering == Rules.Ordering.PILOT
                ? List.of(Mark.CANDIDATE_VOTED, Mark.CANDIDATE_JUDGED, Mark.PILOT_REPLACED)
                : List.of(Mark.DIRECT_COMMIT, Mark.LATE_DIRECT_COMMIT);
    }

    public long viewTimeoutMillis() {
        return paper ? 3000 : 1000;
    }

    public Protocol.Factory cores(long timeoutMillis) {
        return (identity, given, enclave, verifier, stored) -> {
            Settings settings = paper
                    ? new Settings(given.admissionBytes(), algorithm == Algorithm.MINBFT ? 10_000 : 100, 100)
                    : given;
            return switch (algorithm) {
                case NXBFT -> new Core(identity, settings, enclave, verifier, stored);
                case MINBFT -> new MinBft(identity, settings, stored, timeoutMillis);
                case DAMYSUS -> new Damysus(identity, settings, stored, timeoutMillis);
            };
        };
    }

    @Override
    public String toString() {
        return algorithm.name().toLowerCase(Locale.ROOT)
                + (ordering == Rules.Ordering.WAVES ? "-waves" : "")
                + (paper ? "-paper" : "");
    }
}
