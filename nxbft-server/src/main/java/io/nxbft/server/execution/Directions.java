package io.nxbft.server.execution;

import io.nxbft.internal.federation.FailOrder;
import java.util.List;

/** What operators have said about commands. The executor asks before each command, so neither method may block. */
public interface Directions {
    /** By position. The same list is returned until it changes. */
    List<FailOrder> orders();

    /** The position of a command that this replica's operator does not want to run, or 0. */
    long holdAt();
}
