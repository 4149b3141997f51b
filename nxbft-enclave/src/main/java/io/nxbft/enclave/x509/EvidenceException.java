package io.nxbft.enclave.x509;

import io.nxbft.internal.codec.MalformedException;
import java.time.DateTimeException;
import java.util.function.Supplier;

/** Evidence from hardware, or what comes with it, does not hold. The message gives the reason. */
public final class EvidenceException extends RuntimeException {
    public EvidenceException(String reason) {
        super(reason);
    }

    public static void unless(boolean holds, String reason) {
        if (!holds) {
            throw new EvidenceException(reason);
        }
    }

    /** Runs a parser, and names what it was reading if that is malformed. */
    public static <T> T reading(String what, Supplier<T> parser) {
        try {
            return parser.get();
        } catch (MalformedException | IllegalArgumentException | DateTimeException e) {
            throw new EvidenceException(what + " is malformed: " + e.getMessage());
        }
    }
}
