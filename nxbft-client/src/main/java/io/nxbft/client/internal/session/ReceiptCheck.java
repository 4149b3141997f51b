package io.nxbft.client.internal.session;

import io.nxbft.api.StateMachine;
import io.nxbft.internal.client.SignedStatement;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.request.RequestId;
import java.util.Arrays;
import java.util.Objects;

/** Makes sure that a receipt is valid, and is that of the very request that it answers. */
final class ReceiptCheck {
    private final ReplicaLinks links;
    private long highestPosition;

    ReceiptCheck(ReplicaLinks links) {
        this.links = links;
    }

    /** A request that is sent now runs after this position. */
    long highestPosition() {
        return highestPosition;
    }

    /** Throws {@link MalformedException}, with the cause, unless the receipt holds. */
    void verify(Flight flight, byte[] receipt) {
        try {
            SignedStatement signed = Decoder.whole(receipt, SignedStatement::decode);
            require(signed.principal().equals(links.identity().principal()), "it is for another principal");
            require(
                    Arrays.equals(signed.command(), flight.outgoing.commands().bytes(StateMachine.MAX_BYTES)),
                    "it is for another command");
            RequestId wanted = RequestId.namedBy(Objects.requireNonNull(flight.header));
            require(wanted == null || wanted.equals(signed.request()), "it is for another request");
            // Under protocol 1 a receipt names no request, and this is all that tells it from an older one.
            require(signed.position() > flight.after, "it is for an earlier request");
            signed.signers(links.lineage());
            highestPosition = Math.max(highestPosition, signed.position());
        } catch (MalformedException e) {
            throw new MalformedException("its receipt is not valid: " + e.getMessage());
        }
    }

    private static void require(boolean holds, String otherwise) {
        if (!holds) {
            throw new MalformedException(otherwise);
        }
    }
}
