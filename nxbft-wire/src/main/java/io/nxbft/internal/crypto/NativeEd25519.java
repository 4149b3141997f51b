package io.nxbft.internal.crypto;

import io.nxbft.internal.codec.Encoder;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.Provider;
import java.security.PublicKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.util.HexFormat;
import java.util.Objects;
import java.util.function.BiPredicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Ed25519 by the Amazon Corretto Crypto Provider, where that loads and {@code -Dnxbft.native=false} is not set. */
final class NativeEd25519 implements FastEd25519 {
    private static final String PROVIDER_PACKAGE = "com.amazon.corretto.crypto.provider.";
    private static final String ALGORITHM = "Ed25519";
    private static final byte[] PUBLIC_DER_PREFIX = HexFormat.of().parseHex("302a300506032b6570032100");
    private static final byte[] PRIVATE_DER_PREFIX = HexFormat.of().parseHex("302e020100300506032b657004220420");
    static final @Nullable Provider PROVIDER = load();
    private static final ThreadLocal<java.security.Signature> ENGINE = ThreadLocal.withInitial(NativeEd25519::engine);

    private NativeEd25519() {}

    /** {@link FastEd25519} calls this by its name. */
    static @Nullable FastEd25519 ifLoaded() {
        return PROVIDER == null ? null : new NativeEd25519();
    }

    @Override
    public @Nullable UnaryOperator<byte[]> signer(byte[] secret) {
        PrivateKey key = privateKey(secret);
        return key == null ? null : message -> sign(key, message);
    }

    @Override
    public @Nullable BiPredicate<byte[], byte[]> checker(byte[] publicKey) {
        PublicKey key = publicKey(publicKey);
        return key == null ? null : (message, signature) -> verify(key, message, signature);
    }

    static @Nullable PublicKey publicKey(byte[] raw) {
        byte[] der = new Encoder().raw(PUBLIC_DER_PREFIX).raw(raw).toBytes();
        try {
            return PROVIDER == null
                    ? null
                    : KeyFactory.getInstance(ALGORITHM, PROVIDER).generatePublic(new X509EncodedKeySpec(der));
        } catch (GeneralSecurityException e) {
            return null;
        }
    }

    private static @Nullable PrivateKey privateKey(byte[] secret) {
        byte[] der = new Encoder().raw(PRIVATE_DER_PREFIX).raw(secret).toBytes();
        try {
            return PROVIDER == null
                    ? null
                    : KeyFactory.getInstance(ALGORITHM, PROVIDER).generatePrivate(new PKCS8EncodedKeySpec(der));
        } catch (GeneralSecurityException e) {
            return null;
        }
    }

    private static byte[] sign(PrivateKey key, byte[] message) {
        try {
            java.security.Signature engine = ENGINE.get();
            engine.initSign(key);
            engine.update(message);
            return engine.sign();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("the native provider refused its own key", e);
        }
    }

    static boolean verify(PublicKey key, byte[] message, byte[] signature) {
        try {
            java.security.Signature engine = ENGINE.get();
            engine.initVerify(key);
            engine.update(message);
            return engine.verify(signature);
        } catch (GeneralSecurityException e) {
            return false;
        }
    }

    private static java.security.Signature engine() {
        try {
            return java.security.Signature.getInstance(ALGORITHM, Objects.requireNonNull(PROVIDER));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("the native provider lost " + ALGORITHM, e);
        }
    }

    private static @Nullable Provider load() {
        if (!Boolean.parseBoolean(
                System.getProperty("nxbft.native.signatures", System.getProperty("nxbft.native", "true")))) {
            return null;
        }
        try {
            // Without its own key factory the provider would parse a key again for every signature.
            System.getProperties().putIfAbsent(PROVIDER_PACKAGE + "registerEdKeyFactory", "true");
            Class<?> type = Class.forName(PROVIDER_PACKAGE + "AmazonCorrettoCryptoProvider");
            Provider provider = (Provider) type.getField("INSTANCE").get(null);
            boolean loaded = type.getMethod("getLoadingError").invoke(provider) == null;
            return loaded && provider.getService("KeyFactory", ALGORITHM) != null ? provider : null;
        } catch (ReflectiveOperationException | LinkageError e) {
            return null;
        }
    }
}
