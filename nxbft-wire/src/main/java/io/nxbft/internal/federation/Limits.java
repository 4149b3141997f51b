package io.nxbft.internal.federation;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;

/**
 * The limits that decide what is ordered and executed, and so must be the same on all members.
 *
 * @param epochBytes an epoch ends once it has ordered this many bytes
 * @param epochVertices or this many vertices
 * @param snapshotBytes the least log between two snapshots
 * @param sessions the most sessions in the table; one principal may have half
 * @param sessionBytes the most results in the table; one principal may have half
 * @param lifetimeMillis how far ahead of agreed time a request's deadline may lie
 * @param idempotencyMillis how long the result of a keyed request is kept
 */
public record Limits(
        long epochBytes,
        int epochVertices,
        long snapshotBytes,
        int sessions,
        long sessionBytes,
        long lifetimeMillis,
        long idempotencyMillis)
        implements Encodable {
    public static final Limits DEFAULT = new Limits(64 << 20, 16_384, 64 << 20, 100_000, 64 << 20, 300_000, 600_000);

    private static final long MAX_BYTES = 1L << 40;
    private static final long MAX_MILLIS = 30 * 86_400_000L;

    public Limits {
        within("epoch bytes", epochBytes, 1, MAX_BYTES);
        within("epoch vertices", epochVertices, 1, 1 << 18);
        within("snapshot bytes", snapshotBytes, 1, MAX_BYTES);
        within("sessions", sessions, 2, 1 << 26);
        within("session bytes", sessionBytes, 1024, MAX_BYTES);
        within("request lifetime in milliseconds", lifetimeMillis, 1000, MAX_MILLIS);
        within("idempotency time in milliseconds", idempotencyMillis, 1000, MAX_MILLIS);
    }

    public Limits withSizes(long epoch, long snapshot) {
        return new Limits(epoch, epochVertices, snapshot, sessions, sessionBytes, lifetimeMillis, idempotencyMillis);
    }

    public static Limits decode(Decoder in) {
        return new Limits(in.i64(), in.i32(), in.i64(), in.i32(), in.i64(), in.i64(), in.i64());
    }

    @Override
    public void encode(Encoder out) {
        out.i64(epochBytes).i32(epochVertices).i64(snapshotBytes);
        out.i32(sessions).i64(sessionBytes).i64(lifetimeMillis).i64(idempotencyMillis);
    }

    private static void within(String what, long value, long min, long max) {
        if (value < min || value > max) {
            throw new IllegalArgumentException(
                    "the limit on " + what + " is " + value + ", but must be from " + min + " to " + max);
        }
    }
}
