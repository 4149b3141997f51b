package io.nxbft.api;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;

/**
 * The service that a federation replicates.
 *
 * <p>A replica calls these methods from one thread, one at a time. The exception is {@link #check}.
 */
public interface StateMachine {
    /** The largest command or result: one MiB of data, and room for a key and a header. */
    int MAX_BYTES = (1 << 20) + 4096;

    /**
     * Runs on every replica in the same order, so it must be deterministic: no clocks, no randomness, no I/O, and no
     * iteration in an order that can differ between processes.
     *
     * <p>An exception becomes the command's reply, and changes made before it stay. Throw {@link
     * CommandFailedException} to choose the message. Of any other exception the caller learns only the class, since its
     * message can differ between replicas. An error of the JVM, such as running out of memory, is no reply: the replica
     * stops executing, and names the command to its operator.
     *
     * @param command a read-only view, valid until this call returns
     * @param context the caller, the position and the agreed time, valid until this call returns
     * @return the result, at most {@link #MAX_BYTES} long; the replica copies it
     */
    byte[] execute(ByteBuffer command, Context context);

    /**
     * Captures the state cheaply; the result is written out while execution goes on.
     *
     * @return the state as it is now, unaffected by later commands
     */
    Snapshot snapshot();

    /**
     * Replaces the whole state by that of a snapshot. The machine may already have run commands.
     *
     * @param in what {@link Snapshot#writeTo} wrote
     * @throws IOException if reading fails, which stops the replica
     */
    void restore(InputStream in) throws IOException;

    /**
     * Refuses a command before it is ordered, by throwing; the caller gets the message, and "not executed". This runs on
     * several other threads, so it must be quick and must not touch the state. A faulty member can skip it, so {@link
     * #execute} must cope with any bytes all the same. By default all commands pass.
     *
     * @param command a read-only view, valid until this call returns
     * @param principal who sent it
     */
    default void check(ByteBuffer command, Principal principal) {}

    /**
     * Answers a local read from this replica's state, which may be stale. It runs on this replica alone, so it must not
     * change the state. By default there are no local reads.
     *
     * @param query a read-only view, valid until this call returns
     * @param context the caller, and the position and time of the last command executed here
     * @return the answer, at most {@link #MAX_BYTES} long
     */
    default byte[] query(ByteBuffer query, Context context) {
        throw new CommandFailedException("the application has no local reads");
    }

    /**
     * Reports the application's own metrics. A replica calls this about once a second, between commands, so it may read the
     * state but must not change it. By default there are none.
     *
     * @param metrics valid until this call returns
     */
    default void reportMetrics(MetricSink metrics) {}
}
