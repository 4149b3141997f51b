package io.nxbft.sim.cluster;

import io.nxbft.enclave.Platform;
import io.nxbft.enclave.RefusedException;
import io.nxbft.enclave.Verifier;
import io.nxbft.enclave.Verifiers;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongSupplier;

/** The software platform, with evidence that can expire as that of hardware does. */
final class ExpiringPlatform implements Platform {
    private final Platform software;
    private final Verifier verifier;
    private final LongSupplier expiresAtMillis;

    ExpiringPlatform(Platform software, Verifier verifier, LongSupplier expiresAtMillis) {
        this.software = software;
        this.verifier = verifier;
        this.expiresAtMillis = expiresAtMillis;
    }

    /** One for a whole run. It remembers the evidence that has passed, since every member checks the same. */
    static Verifier newVerifier() {
        Map<Digest, Bytes> passed = new HashMap<>();
        return (charter, member, binding, evidence, atMillis) -> {
            byte[] bytes = evidence.toArray();
            if (bytes.length < Long.BYTES || atMillis > new Decoder(bytes).i64()) {
                throw new RefusedException("the evidence has expired");
            }
            if (!evidence.equals(passed.get(binding))) {
                Bytes inner = Bytes.copyOf(Arrays.copyOfRange(bytes, Long.BYTES, bytes.length));
                Verifiers.STANDARD.verify(charter, member, binding, inner, atMillis);
                passed.put(binding, evidence);
            }
        };
    }

    @Override
    public Bytes evidence(Digest binding) {
        Encoder out = new Encoder().i64(expiresAtMillis.getAsLong());
        return Bytes.copyOf(out.raw(software.evidence(binding).toArray()).toBytes());
    }

    @Override
    public byte[] sealingSecret() {
        return software.sealingSecret();
    }

    @Override
    public byte[] random(int length) {
        return software.random(length);
    }

    @Override
    public Verifier verifier() {
        return verifier;
    }
}
