package io.nxbft.internal.client;

import io.nxbft.api.Principal;
import io.nxbft.internal.request.Batch;

/**
 * What library and replica add to {@link ClientMessage} when both are newer than the first release. They find that out in
 * the TLS handshake, where the first release neither offers nor answers a protocol's name.
 */
public final class ClientProtocol {
    /** The name for TLS's negotiation of the application's protocol. */
    public static final String NAME = "nxbft/2";

    /**
     * The tag of a batch that is followed by eight bytes, which its reply has in place of the sequence number. Every keyed
     * batch has the number 0, so their replies could not be told apart otherwise.
     */
    public static final int TICKETED_BATCH = 64;

    /** The tag, and all the content, of a replica's notice that a frame is coming in slowly. */
    public static final int RECEIVING = 65;

    public static final int MAX_REQUEST_FRAME_BYTES = ClientMessage.MAX_REQUEST_FRAME_BYTES + Batch.MAX_PROOF_BYTES;

    private ClientProtocol() {}

    /** Whether a replica of any release has said goodbye because this certificate will never be let in again. */
    public static boolean isRevocation(String cause, Principal principal) {
        return cause.equals("the certificate of " + principal + " is revoked");
    }
}
