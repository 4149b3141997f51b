package io.nxbft.enclave.fuzz;

import io.nxbft.enclave.RefusedException;
import io.nxbft.enclave.Verifiers;
import io.nxbft.enclave.fixtures.Founders;
import io.nxbft.enclave.fixtures.TestModule;
import io.nxbft.enclave.nitro.NitroDocument;
import io.nxbft.enclave.nitro.NitroEvidence;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Rules;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;

/** Whatever the bytes, the verifier of Nitro documents ends in a refusal or accepts what was really signed. */
public final class NitroFuzzer {
    private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");
    private static final TestModule MODULE = new TestModule(NOW);
    private static final Charter CHARTER = new Founders(TestModule.policy(), Rules.DEFAULT).charter();
    private static final Digest BINDING = Digest.of(new byte[0]);
    private static final byte[] DOCUMENT = MODULE.document(BINDING.toBytes());
    private static final int EVIDENCE = 0;
    private static final int WHOLE = 1;
    private static final int PAYLOAD = 2;
    // The payload of a document lies between its headers and its signature.
    private static final byte[] SIGNED = Arrays.copyOfRange(DOCUMENT, 10, DOCUMENT.length - 98);

    private NitroFuzzer() {}

    static List<byte[]> seeds() {
        return List.of(
                new Encoder()
                        .u8(EVIDENCE)
                        .put(new NitroEvidence(Bytes.copyOf(DOCUMENT)))
                        .toBytes(),
                new Encoder().u8(WHOLE).raw(DOCUMENT).toBytes(),
                new Encoder().u8(WHOLE).u8(0xd2).raw(DOCUMENT).toBytes(),
                new Encoder().u8(PAYLOAD).raw(SIGNED).toBytes());
    }

    /** The first byte says what the rest stands in for. A payload is signed, so that all checks on it are reached. */
    public static void fuzzerTestOneInput(byte[] input) {
        accepts(input);
    }

    static boolean accepts(byte[] input) {
        if (input.length == 0) {
            return false;
        }
        byte[] rest = Arrays.copyOfRange(input, 1, input.length);
        byte[] evidence = input[0] == EVIDENCE
                ? rest
                : new NitroEvidence(Bytes.copyOf(input[0] == PAYLOAD ? MODULE.sign(rest) : rest)).toBytes();
        try {
            Verifiers.STANDARD.verify(CHARTER, "a", BINDING, Bytes.copyOf(evidence), NOW.toEpochMilli());
        } catch (RefusedException refused) {
            Objects.requireNonNull(refused.getMessage());
            return false;
        }
        NitroDocument accepted = NitroDocument.parse(
                Decoder.whole(evidence, NitroEvidence::decode).document().toArray());
        if (input[0] != PAYLOAD
                && !(accepted.issued().equals(NOW)
                        && accepted.module()
                                .equals(NitroDocument.parse(DOCUMENT).module()))) {
            throw new AssertionError("a document that nobody signed was accepted");
        }
        return true;
    }
}
