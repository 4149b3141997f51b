package io.nxbft.api;

/** A part of a {@link ManagedService}'s state. It holds no data itself, so it is usually a constant. */
public sealed interface Declaration permits Table, Timer, Topic {
    /** {@return the name under which its data is stored: 1 to 64 ASCII letters, digits, dots, hyphens or underscores} */
    String name();
}
