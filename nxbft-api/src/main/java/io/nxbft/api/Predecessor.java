package io.nxbft.api;

import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Supplier;

/**
 * The plain {@link StateMachine} that an application was before it became a {@link ManagedService}.
 *
 * @param <M> the machine's class
 * @param versions the versions that the machine runs, with its own commands and snapshots
 * @param machines makes the machine in its initial state
 * @param move copies the machine's state into the tables when the operators switch to a managed version, under the rules
 *     of {@link ManagedService#migrate}
 */
public record Predecessor<M extends StateMachine>(
        Set<String> versions, Supplier<M> machines, BiConsumer<M, Transaction> move) {
    /** Copies the versions. */
    public Predecessor {
        versions = Set.copyOf(versions);
    }
}
