package io.nxbft.internal.client;

import io.nxbft.api.CommandFailedException;
import io.nxbft.api.NotExecutedException;
import io.nxbft.api.StateMachine;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encodable;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Certificate;
import io.nxbft.internal.request.Batch;
import io.nxbft.internal.request.Reply;
import java.nio.charset.StandardCharsets;
import java.util.List;

/** What a client and a replica say to each other. A frame is a tag and the message. */
public sealed interface ClientMessage extends Encodable {
    int VERSION = 1;
    int MAX_REQUEST_FRAME_BYTES = Batch.MAX_BYTES + 64;
    int MAX_ANSWER_FRAME_BYTES = 16 << 20;

    /** The tag of a frame that is a batch. Neither side decodes it here, so that its bytes are never copied. */
    int BATCH = 0;

    static ClientMessage decode(byte[] frame) {
        return Decoder.whole(frame, in -> switch (in.u8()) {
            case 1 -> Ping.decode(in);
            case 2 -> new Pong(in.i64(), in.bool(), in.list(Pong.MAX_CHANGES, Certificate::decode));
            case 3 -> new Goodbye(in.text(Goodbye.MAX_BYTES));
            case 4 -> new Answer(Reply.decode(in), in.bytes(MAX_ANSWER_FRAME_BYTES));
            case 5 -> new Call(in.i64(), in.constant(Call.Kind.values()), in.bytes(StateMachine.MAX_BYTES));
            case 6 -> new Return(in.i64(), in.constant(Return.Code.values()), in.bytes(MAX_ANSWER_FRAME_BYTES));
            default -> throw new MalformedException("a message has an unknown tag");
        });
    }

    /** A client's first message, and its sign of life afterwards. */
    record Ping(Digest federation, int revision) implements ClientMessage {
        static Ping decode(Decoder in) {
            in.version("the client's protocol", VERSION);
            return new Ping(Digest.decode(in), in.varint());
        }

        @Override
        public void encode(Encoder out) {
            out.u8(1).u8(VERSION).put(federation).varint(revision);
        }
    }

    /**
     * Answers a ping, and comes unasked when the replica's readiness or membership changes.
     *
     * @param changes the next of those that the client does not know, which it verifies itself
     */
    record Pong(long wallMillis, boolean ready, List<Certificate> changes) implements ClientMessage {
        public static final int MAX_CHANGES = 8;

        @Override
        public void encode(Encoder out) {
            out.u8(2).i64(wallMillis).bool(ready).list(changes);
        }
    }

    /** Why the replica is closing the connection. Its encoding is the same in every version. */
    record Goodbye(String cause) implements ClientMessage {
        static final int MAX_BYTES = 4096;

        @Override
        public void encode(Encoder out) {
            out.u8(3).text(cause);
        }
    }

    /** The reply to a batch, with its receipt if one was asked for. */
    record Answer(Reply reply, byte[] receipt) implements ClientMessage {
        @Override
        public void encode(Encoder out) {
            out.u8(4).put(reply).bytes(receipt);
        }
    }

    /** Something that one replica answers alone, without ordering it. */
    record Call(long id, Kind kind, byte[] argument) implements ClientMessage {
        /** What is asked for. */
        public enum Kind {
            STATUS,
            QUERY,
            FOLLOW,
            /** An operator asks for a {@link Briefing}, and may hand over its stance. */
            GOVERN,
            /** A query, behind the position that the replica must have reached. */
            QUERY_AT,
            EVENTS
        }

        @Override
        public void encode(Encoder out) {
            out.u8(5).i64(id).constant(kind).bytes(argument);
        }
    }

    /** The answer to a call: its result, or the cause in UTF-8. */
    record Return(long id, Code code, byte[] content) implements ClientMessage {
        /** How the call went. */
        public enum Code {
            DONE,
            FAILED,
            REFUSED,
            BUSY,
            TRUNCATED
        }

        public static Return because(long id, Code code, String cause) {
            return new Return(id, code, cause.getBytes(StandardCharsets.UTF_8));
        }

        public byte[] contentOrThrow() {
            if (code == Code.DONE) {
                return content;
            }
            String cause = new String(content, StandardCharsets.UTF_8);
            throw switch (code) {
                case FAILED -> new CommandFailedException(cause);
                case BUSY -> new NotExecutedException(NotExecutedException.Reason.OVERLOADED, cause);
                default -> new NotExecutedException(NotExecutedException.Reason.REFUSED, cause);
            };
        }

        @Override
        public void encode(Encoder out) {
            out.u8(6).i64(id).constant(code).bytes(content);
        }
    }
}
