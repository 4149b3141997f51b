package io.nxbft.enclave;

import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Purpose;
import io.nxbft.internal.crypto.Signature;
import io.nxbft.internal.crypto.SigningKey;
import io.nxbft.internal.crypto.VerifyingKey;
import io.nxbft.internal.federation.AttestationPolicy;
import java.security.SecureRandom;
import java.util.Random;

/**
 * A platform without hardware. It runs the same rules and the same cryptography, but its evidence vouches only for
 * itself and its memory is open to the host, so it does not stop a hostile operator.
 */
public final class SoftwarePlatform implements Platform {
    static final Verifier VERIFIER = (charter, member, binding, evidence, atMillis) -> verify(binding, evidence);

    private static final int VERSION = 1;

    private final byte[] machineSecret;
    private final SigningKey platformKey;
    private final Random random;

    /**
     * Makes a platform.
     *
     * @param machineSecret stands in for the processor's fused key, so it must be the same after a restart
     * @param random a {@link SecureRandom}, except in a simulation
     */
    public SoftwarePlatform(byte[] machineSecret, Random random) {
        this.machineSecret = machineSecret.clone();
        this.random = random;
        this.platformKey = new SigningKey(derive(Purpose.ATTESTATION));
    }

    @Override
    public Bytes evidence(Digest binding) {
        Encoder out = new Encoder().constant(AttestationPolicy.Kind.SOFTWARE).u8(VERSION);
        out.put(platformKey.verifyingKey()).put(platformKey.sign(binding));
        return Bytes.copyOf(out.toBytes());
    }

    private static void verify(Digest binding, Bytes evidence) {
        try {
            Decoder in = new Decoder(evidence.toArray());
            RefusedException.unless(
                    in.constant(AttestationPolicy.Kind.values()) == AttestationPolicy.Kind.SOFTWARE,
                    "the evidence is not from the software platform");
            in.version("the evidence", VERSION);
            VerifyingKey key = VerifyingKey.decode(in);
            RefusedException.unless(
                    Signature.decode(in).isBy(key, binding), "the evidence is for another key, member or federation");
            in.expectEnd();
        } catch (MalformedException e) {
            throw new RefusedException("the evidence is malformed: " + e.getMessage());
        }
    }

    @Override
    public byte[] sealingSecret() {
        return derive(Purpose.SEALING);
    }

    @Override
    public byte[] random(int length) {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        return bytes;
    }

    @Override
    public Verifier verifier() {
        return VERIFIER;
    }

    private byte[] derive(Purpose purpose) {
        return Ciphers.hmac(machineSecret, purpose.in(Digest.ZERO));
    }
}
