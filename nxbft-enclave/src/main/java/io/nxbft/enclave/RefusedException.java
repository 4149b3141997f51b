package io.nxbft.enclave;

/** The enclave, or a check of its evidence, said no. The message gives the rule. */
public final class RefusedException extends RuntimeException {
    public RefusedException(String message) {
        super(message);
    }

    public static void unless(boolean allowed, String rule) {
        if (!allowed) {
            throw new RefusedException(rule);
        }
    }
}
