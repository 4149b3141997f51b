package io.nxbft.internal.crypto;

import java.util.function.BiPredicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A faster Ed25519 than BouncyCastle's. It is found by name, so that a measured enclave can leave it out. */
interface FastEd25519 {
    /** Null if it is left out, does not load, or {@code -Dnxbft.native=false} is set. */
    @Nullable
    FastEd25519 NATIVE = load();

    @Nullable
    UnaryOperator<byte[]> signer(byte[] secret);

    /** Takes a message and then its signature. */
    @Nullable
    BiPredicate<byte[], byte[]> checker(byte[] publicKey);

    private static @Nullable FastEd25519 load() {
        try {
            Class<?> type = Class.forName(FastEd25519.class.getPackageName() + ".NativeEd25519");
            return (FastEd25519) type.getDeclaredMethod("ifLoaded").invoke(null);
        } catch (ReflectiveOperationException e) {
            return null;
        }
    }
}
