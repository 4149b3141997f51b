package io.nxbft.internal.crypto;

import java.security.Provider;
import org.jspecify.annotations.Nullable;

/** The native provider, for other work than Ed25519. */
public final class NativeCrypto {
    private NativeCrypto() {}

    /** Null where it does not load. The first call loads it, which a short-lived process should not pay for. */
    public static @Nullable Provider provider() {
        return NativeEd25519.PROVIDER;
    }
}
