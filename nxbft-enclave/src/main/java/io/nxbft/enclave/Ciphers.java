package io.nxbft.enclave;

import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.crypto.Digest;
import java.security.GeneralSecurityException;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.bouncycastle.crypto.AsymmetricCipherKeyPair;
import org.bouncycastle.crypto.InvalidCipherTextException;
import org.bouncycastle.crypto.hpke.HPKE;
import org.bouncycastle.crypto.hpke.HPKEContextWithEncapsulation;

/** The library calls behind the enclave's secrets: HMAC, HPKE between enclaves, and AES-GCM for sealing. */
final class Ciphers {
    static final int KEY_BYTES = 32;

    private static final int NONCE_BYTES = 12;
    private static final int TAG_BITS = 128;
    private static final byte[] NONE = new byte[0];

    private Ciphers() {}

    static byte[] hmac(byte[] key, Encoder message) {
        try {
            Mac mac = Mac.getInstance("HmacSHA256");
            mac.init(new SecretKeySpec(key, "HmacSHA256"));
            return mac.doFinal(message.toBytes());
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("every JDK has HMAC-SHA-256", e);
        }
    }

    static AsymmetricCipherKeyPair newKeyPair(byte[] entropy) {
        return hpke().deriveKeyPair(entropy);
    }

    static Bytes publicKey(AsymmetricCipherKeyPair pair) {
        return Bytes.copyOf(hpke().serializePublicKey(pair.getPublic()));
    }

    static Bytes encrypt(Bytes recipient, Digest context, byte[] secret, byte[] entropy) {
        try {
            HPKE hpke = hpke();
            HPKEContextWithEncapsulation sender = hpke.setupBaseS(
                    hpke.deserializePublicKey(recipient.toArray()), context.toBytes(), newKeyPair(entropy));
            return Bytes.copyOf(new Encoder()
                    .raw(sender.getEncapsulation())
                    .raw(sender.seal(NONE, secret))
                    .toBytes());
        } catch (InvalidCipherTextException | IllegalArgumentException | IllegalStateException e) {
            throw new RefusedException("the encryption key is not valid");
        }
    }

    static byte[] decrypt(AsymmetricCipherKeyPair own, Digest context, Bytes ciphertext) {
        try {
            Decoder in = new Decoder(ciphertext.toArray());
            return hpke().setupBaseR(in.raw(KEY_BYTES), own, context.toBytes()).open(NONE, in.raw(in.remaining()));
        } catch (InvalidCipherTextException | MalformedException | IllegalArgumentException | IllegalStateException e) {
            throw new RefusedException("the secret was not encrypted to this key");
        }
    }

    static byte[] seal(byte[] key, byte[] plaintext, Platform platform) {
        byte[] nonce = platform.random(NONCE_BYTES);
        return new Encoder()
                .raw(nonce)
                .raw(gcm(Cipher.ENCRYPT_MODE, key, nonce, plaintext))
                .toBytes();
    }

    static byte[] unseal(byte[] key, Decoder in) {
        byte[] nonce = in.raw(NONCE_BYTES);
        RefusedException.unless(in.remaining() >= TAG_BITS / Byte.SIZE, "the sealed data is cut short");
        return gcm(Cipher.DECRYPT_MODE, key, nonce, in.raw(in.remaining()));
    }

    private static byte[] gcm(int mode, byte[] key, byte[] nonce, byte[] input) {
        try {
            Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
            cipher.init(mode, new SecretKeySpec(key, "AES"), new GCMParameterSpec(TAG_BITS, nonce));
            return cipher.doFinal(input);
        } catch (GeneralSecurityException e) {
            throw new RefusedException("the sealed data is damaged, or from other code or another machine");
        }
    }

    private static HPKE hpke() {
        return new HPKE(HPKE.mode_base, HPKE.kem_X25519_SHA256, HPKE.kdf_HKDF_SHA256, HPKE.aead_CHACHA20_POLY1305);
    }
}
