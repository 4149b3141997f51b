package io.nxbft.core.message;

import io.nxbft.enclave.Stamp;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.request.Batch;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A vertex with its requests. One array is the frame for every peer and the record in the log: the tag, the epoch, the
 * stamp, and the body that the stamp's digest covers.
 */
public record SignedVertex(long epoch, Header header, List<Request> requests, byte[] frame) implements Message {
    public static final int MAX_BYTES = 2 << 20;

    /** What a vertex's requests may weigh. The rest is room for edges and a motion. */
    public static final int MAX_REQUEST_BYTES = 3 << 19;

    private static final int TAG = 0;
    private static final int HAS_MOTION = 1;
    private static final int BODY_OFFSET = 1 + Long.BYTES + Stamp.BYTES;

    /** A vertex without flags. */
    public static SignedVertex sign(
            long epoch,
            int[] edges,
            long timestampMillis,
            @Nullable Motion motion,
            List<Request> requests,
            Function<Digest, Stamp> signer) {
        return sign(epoch, edges, timestampMillis, 0, motion, requests, signer);
    }

    /** Lays out a vertex, and has the signer stamp its digest. */
    public static SignedVertex sign(
            long epoch,
            int[] edges,
            long timestampMillis,
            int flags,
            @Nullable Motion motion,
            List<Request> requests,
            Function<Digest, Stamp> signer) {
        Draft draft = draft(epoch, edges, timestampMillis, flags, motion, requests);
        return draft.finish.apply(signer.apply(draft.body));
    }

    /**
     * A vertex that lacks only its stamp.
     *
     * @param body what the enclave is to sign
     * @param finish writes the stamp into the frame
     */
    public record Draft(Digest body, Function<Stamp, SignedVertex> finish) {}

    /** Lays out a vertex, and hashes it once. */
    public static Draft draft(
            long epoch, int[] edges, long timestampMillis, int flags, @Nullable Motion motion, List<Request> requests) {
        Encoder head = new Encoder().i64(timestampMillis).varints(edges).u8(flags | (motion == null ? 0 : HAS_MOTION));
        if (motion != null) {
            head.put(motion);
        }
        Encoder prefixes = new Encoder();
        int size = BODY_OFFSET + head.size();
        for (Request request : requests) {
            request.encodePrefix(prefixes);
            size += request.length();
        }
        // Sized exactly, so that the payload is copied once.
        Encoder out = new Encoder(size + prefixes.size());
        out.raw(new byte[BODY_OFFSET]).raw(head.array(), 0, head.size());
        byte[] frame = out.array();
        List<Request> placed = new ArrayList<>(requests.size());
        for (Request request : requests) {
            int end = out.put(request).size();
            placed.add(request.movedTo(frame, end - request.length()));
        }
        int requestBytes = frame.length - BODY_OFFSET - head.size();
        return new Draft(bodyDigest(frame, placed), stamp -> {
            out.clear();
            out.u8(TAG).i64(epoch).put(stamp);
            return new SignedVertex(
                    epoch, new Header(stamp, edges, timestampMillis, requestBytes, motion, flags), placed, frame);
        });
    }

    /**
     * Reads a frame that must be a vertex, and checks its body against its stamp. The signature is left to the caller.
     *
     * @throws MalformedException if it is anything else
     */
    public static SignedVertex decode(byte[] frame) {
        if (Wire.decode(frame) instanceof SignedVertex vertex) {
            return vertex;
        }
        throw new MalformedException("the frame is not a vertex");
    }

    static SignedVertex read(Decoder in) {
        byte[] frame = in.array();
        if (frame.length > MAX_BYTES) {
            throw new MalformedException("a vertex of " + frame.length + " bytes is above the limit of " + MAX_BYTES);
        }
        long epoch = in.i64();
        Stamp stamp = Stamp.decode(in);
        if (stamp.counter() < 1 || stamp.round() < 1) {
            throw new MalformedException("a vertex's counter and round start at 1");
        }

        long timestampMillis = in.i64();
        int[] edges = Wire.clock(in);
        int flags = in.u8();
        if ((flags & ~(HAS_MOTION | Header.UNSYNCED | Header.ASKS_FOR_TIME)) != 0) {
            throw new MalformedException("a vertex has unknown flags: " + flags);
        }
        Motion motion = (flags & HAS_MOTION) == 0 ? null : Motion.decode(in);
        Header header = new Header(stamp, edges, timestampMillis, in.remaining(), motion, flags & ~HAS_MOTION);
        List<Request> requests = new ArrayList<>();
        while (in.remaining() > 0) {
            requests.add(Request.decode(in));
        }
        if (!bodyDigest(frame, requests).equals(stamp.body())) {
            throw new MalformedException("a vertex's body does not match its stamp");
        }
        return new SignedVertex(epoch, header, requests, frame);
    }

    // A signed batch's commands are hashed for its proof, so that
    // digest stands in for them and no byte is hashed twice.
    private static Digest bodyDigest(byte[] frame, List<Request> requests) {
        MessageDigest body = null;
        int from = BODY_OFFSET;
        for (Request request : requests) {
            if (request.batch().has(Batch.SIGNED)) {
                Decoder commands = request.commands();
                body = body == null ? Digest.newSha256() : body;
                body.update(frame, from, commands.position() - from);
                body.update(request.commandsDigest().toBytes());
                from = commands.position() + commands.remaining();
            }
        }
        if (body == null) {
            return Digest.of(frame, from, frame.length - from);
        }
        body.update(frame, from, frame.length - from);
        return Digest.finish(body);
    }

    /** The first protocol under which all its requests are well formed. */
    public int leastProtocol() {
        int least = 1;
        for (Request request : requests) {
            least = Math.max(least, request.batch().leastProtocol());
        }
        return least;
    }

    /** Roughly the memory that this vertex takes, for the limits of buffers. */
    public int weight() {
        return frame.length + 512 + 256 * requests.size();
    }

    @Override
    public void encode(Encoder out) {
        out.raw(frame, 1, frame.length - 1);
    }
}
