package io.nxbft.internal.request;

import java.nio.ByteBuffer;
import java.util.List;

/**
 * A state machine that wants to see commands shortly before it runs them. With a large state each command waits for memory
 * several times in a row, and the processor can do that waiting for many commands at once.
 */
public interface LooksAhead {
    int MAX_COMMANDS = 32;

    /** Whether it does so at present. Gathering the commands has a cost. */
    default boolean wantsToLookAhead() {
        return true;
    }

    /** Takes any bytes, and changes nothing that a result or a snapshot could show. */
    void lookAhead(List<ByteBuffer> commands);
}
