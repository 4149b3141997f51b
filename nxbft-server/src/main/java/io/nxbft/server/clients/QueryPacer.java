package io.nxbft.server.clients;

import io.nxbft.internal.client.ClientMessage;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Holds one connection's local reads back while their results could not be sent. A read is small and its result may be
 * large, so not reading the connection would come too late. Only the connection's thread uses this.
 */
final class QueryPacer {
    private static final int MAX_RUNNING = 16;
    private static final int MAX_WAITING_BYTES = 8 << 20;
    private static final int OVERHEAD_BYTES = 128;

    private final Queue<ClientMessage.Call> waiting = new ArrayDeque<>();
    private final BooleanSupplier writable;
    private final Consumer<ClientMessage.Call> start;
    private long waitingBytes;
    private int running;

    QueryPacer(BooleanSupplier writable, Consumer<ClientMessage.Call> start) {
        this.writable = writable;
        this.start = start;
    }

    /** Returns whether there was room. */
    boolean offer(ClientMessage.Call query) {
        if (waitingBytes + weight(query) > MAX_WAITING_BYTES) {
            return false;
        }
        waitingBytes += weight(query);
        waiting.add(query);
        advance();
        return true;
    }

    /** A result has been handed to the connection. */
    void finished() {
        running--;
        advance();
    }

    void advance() {
        while (running < MAX_RUNNING && !waiting.isEmpty() && writable.getAsBoolean()) {
            ClientMessage.Call query = waiting.remove();
            waitingBytes -= weight(query);
            running++;
            start.accept(query);
        }
    }

    private static int weight(ClientMessage.Call query) {
        return OVERHEAD_BYTES + query.argument().length;
    }
}
