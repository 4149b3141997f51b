package io.nxbft.core.session;

import io.nxbft.core.message.Request;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.request.Batch;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Binds a result to the commands that gave it. Most results are forgotten within milliseconds and never asked for again, so
 * the commands are hashed only when a retry or a snapshot needs it, or when their frame has been held for long enough.
 */
final class Fingerprint implements Encodable {
    /** What was hashed. The order is format. */
    private enum Kind {
        /** Nothing: protocol 1 kept no digest of a plain batch. */
        UNKNOWN,
        PLAIN,
        SINGLE
    }

    private final Kind kind;
    private @Nullable Request unhashed;
    private Digest digest;

    private Fingerprint(Kind kind, @Nullable Request unhashed, Digest digest) {
        this.kind = kind;
        this.unhashed = unhashed;
        this.digest = digest;
    }

    /** The digest of a keyed batch or of one that wants a receipt, which is the same in every protocol. */
    static Digest ofSingle(Request request) {
        return Digest.of(
                new Encoder().bool(request.batch().has(Batch.GOVERNANCE)).raw(request.firstCommand()));
    }

    static Fingerprint fromProtocol1(@Nullable Digest single) {
        return single == null
                ? new Fingerprint(Kind.UNKNOWN, null, Digest.ZERO)
                : new Fingerprint(Kind.SINGLE, null, single);
    }

    static Fingerprint decode(Decoder in) {
        return new Fingerprint(in.constant(Kind.values()), null, Digest.decode(in));
    }

    boolean matches(Request request) {
        if (request.batch().isSingle()) {
            return kind == Kind.SINGLE && digest.equals(ofSingle(request));
        }
        return kind == Kind.UNKNOWN || (kind == Kind.PLAIN && settle().digest.equals(request.commandsDigest()));
    }

    /** Hashes now, if that is still due. From then on it never changes, so another thread may encode it. */
    Fingerprint settle() {
        if (unhashed != null) {
            digest = unhashed.commandsDigest();
            unhashed = null;
        }
        return this;
    }

    /** The result is gone, so its commands need never be hashed. */
    void discard() {
        unhashed = null;
    }

    @Override
    public void encode(Encoder out) {
        out.constant(kind).put(settle().digest);
    }

    /** Makes fingerprints, and bounds the frames that unhashed ones keep in memory. */
    static final class Taker {
        private static final int LEAST_DEFERRED_BYTES = 2048;
        private static final long MAX_HELD_BYTES = 16 << 20;

        private record Deferred(Fingerprint fingerprint, int frameBytes) {}

        private final Deque<Deferred> deferred = new ArrayDeque<>();
        private byte @Nullable [] lastFrame;
        private long heldBytes;

        Fingerprint take(Request request) {
            if (request.batch().isSingle()) {
                return new Fingerprint(Kind.SINGLE, null, ofSingle(request));
            }
            if (request.length() < LEAST_DEFERRED_BYTES || request.batch().has(Batch.SIGNED)) {
                return new Fingerprint(Kind.PLAIN, null, request.commandsDigest());
            }
            Fingerprint fingerprint = new Fingerprint(Kind.PLAIN, request, Digest.ZERO);
            int frameBytes = request.frame() == lastFrame ? 0 : request.frame().length;
            lastFrame = request.frame();
            deferred.add(new Deferred(fingerprint, frameBytes));
            heldBytes += frameBytes;
            while (heldBytes > MAX_HELD_BYTES || (!deferred.isEmpty() && deferred.getFirst().frameBytes == 0)) {
                Deferred oldest = deferred.removeFirst();
                heldBytes -= oldest.frameBytes;
                oldest.fingerprint.settle();
            }
            return fingerprint;
        }
    }
}
