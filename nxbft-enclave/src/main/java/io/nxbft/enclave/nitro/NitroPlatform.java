package io.nxbft.enclave.nitro;

import io.nxbft.enclave.Platform;
import io.nxbft.enclave.Verifier;
import io.nxbft.enclave.process.Frames;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** AWS Nitro Enclaves, through the relay that makes the calls on {@code /dev/nsm}. It has not been run on hardware. */
public final class NitroPlatform implements Platform {
    private final Frames device;
    // There is no sealing key, so what is sealed lasts as long as this process.
    private final byte[] sealingSecret;

    /** Takes the pipes to the relay, which carry the device's CBOR in frames. */
    public NitroPlatform(Frames device) {
        this.device = device;
        this.sealingSecret = random(32);
    }

    @Override
    public Bytes evidence(Digest binding) {
        return Bytes.copyOf(new NitroEvidence(document(binding)).toBytes());
    }

    @Override
    public byte[] sealingSecret() {
        return sealingSecret.clone();
    }

    // The kernel's own randomness may rest on timing, which the parent instance can steer.
    @Override
    public byte[] random(int length) {
        Encoder drawn = new Encoder();
        while (drawn.size() < length) {
            drawn.raw(ask("GetRandom", "GetRandom", "random").toArray());
        }
        return Arrays.copyOf(drawn.array(), length);
    }

    /** Judges by the time in a fresh document, so a host cannot bring expired evidence back to life. */
    @Override
    public Verifier verifier() {
        return (charter, member, binding, evidence, hostMillis) -> NitroEvidence.verify(
                charter,
                member,
                binding,
                evidence,
                NitroDocument.parse(document(Digest.ZERO).toArray()).issued().toEpochMilli());
    }

    private Bytes document(Digest binding) {
        Map<String, @Nullable Bytes> fields = new LinkedHashMap<>();
        fields.put("user_data", Bytes.copyOf(binding.toBytes()));
        fields.put("nonce", null);
        fields.put("public_key", null);
        return ask(Map.of("Attestation", fields), "Attestation", "document");
    }

    private Bytes ask(Object request, String kind, String field) {
        try {
            device.write(new Encoder().i32(0).raw(Cbor.write(request)));
            Decoder frame = device.read();
            Map<?, ?> reply = Cbor.as(Map.class, "the device's reply", Cbor.read(frame.raw(frame.remaining())));
            if (reply.get(kind) instanceof Map<?, ?> result
                    && result.get(field) instanceof Bytes bytes
                    && bytes.length() > 0) {
                return bytes;
            }
            throw new IllegalStateException("/dev/nsm answers " + kind + " with "
                    + (reply.containsKey("Error") ? reply.get("Error") : "nothing of use"));
        } catch (IOException e) {
            throw new UncheckedIOException("the relay has no answer from /dev/nsm", e);
        }
    }
}
