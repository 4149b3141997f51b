package io.nxbft.enclave.fuzz;

import io.nxbft.enclave.RefusedException;
import io.nxbft.enclave.Verifiers;
import io.nxbft.enclave.dcap.Collateral;
import io.nxbft.enclave.dcap.CollateralJson;
import io.nxbft.enclave.dcap.Dcap;
import io.nxbft.enclave.dcap.Quote;
import io.nxbft.enclave.dcap.Report;
import io.nxbft.enclave.fixtures.Founders;
import io.nxbft.enclave.fixtures.TestMachine;
import io.nxbft.enclave.sgx.SgxEvidence;
import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Rules;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Whatever the bytes, the verifier ends in a refusal or in the one verdict that was really signed. */
public final class QuoteFuzzer {
    private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");
    private static final TestMachine MACHINE = new TestMachine(NOW);
    private static final AttestationPolicy POLICY = TestMachine.policy();
    private static final Charter CHARTER = new Founders(POLICY, Rules.DEFAULT).charter();
    private static final Digest BINDING = Digest.of(new byte[0]);
    private static final byte[] QUOTE = MACHINE.quote(BINDING.toBytes());
    private static final Collateral GOOD = MACHINE.collateral();
    private static final Report REPORT = Quote.parse(QUOTE).report();

    private QuoteFuzzer() {}

    static List<byte[]> seeds() {
        List<byte[]> inputs = List.of(
                new SgxEvidence(Bytes.copyOf(QUOTE), GOOD).toBytes(),
                QUOTE,
                GOOD.tcbInfo().json().toArray(),
                GOOD.qeIdentity().json().toArray(),
                MACHINE.collateralJson().getBytes(StandardCharsets.UTF_8),
                POLICY.root().toArray(),
                GOOD.pckCrl().toArray());
        TestMachine later = new TestMachine(NOW);
        later.quoteVersion = 5;
        later.padding = 8;
        return Stream.concat(
                        IntStream.range(0, inputs.size())
                                .mapToObj(i ->
                                        new Encoder().u8(i).raw(inputs.get(i)).toBytes()),
                        Stream.of(new Encoder()
                                .u8(1)
                                .raw(later.quote(BINDING.toBytes()))
                                .toBytes()))
                .toList();
    }

    /** The first byte says what the rest stands in for. Documents are signed, or their parser would never be reached. */
    public static void fuzzerTestOneInput(byte[] input) {
        if (input.length == 0) {
            return;
        }
        byte[] rest = Arrays.copyOfRange(input, 1, input.length);
        if (input[0] == 0) {
            verifyEvidence(Bytes.copyOf(rest));
            return;
        }
        try {
            Quote quote = Quote.parse(input[0] == 1 ? rest : QUOTE);
            Collateral collateral = input[0] == 4
                    ? CollateralJson.parse(new String(rest, StandardCharsets.UTF_8))
                    : new Collateral(
                            GOOD.rootCrl(),
                            input[0] == 6 ? Bytes.copyOf(rest) : GOOD.pckCrl(),
                            GOOD.pckCrlIssuers(),
                            input[0] == 2 ? signed(rest) : GOOD.tcbInfo(),
                            input[0] == 3 ? signed(rest) : GOOD.qeIdentity());
            CollateralJson.expiry(collateral);
            Bytes root = input[0] == 5 ? Bytes.copyOf(rest) : POLICY.root();
            if (!Dcap.verify(quote, collateral, root, NOW).report().equals(REPORT)) {
                throw new AssertionError("a report that nobody signed was accepted");
            }
        } catch (EvidenceException refused) {
            Objects.requireNonNull(refused.getMessage());
        }
    }

    private static Collateral.Document signed(byte[] json) {
        return new Collateral.Document(
                Bytes.copyOf(json),
                Bytes.copyOf(TestMachine.TCB_SIGNER.sign(json)),
                GOOD.tcbInfo().issuers());
    }

    private static void verifyEvidence(Bytes evidence) {
        try {
            Verifiers.STANDARD.verify(CHARTER, "a", BINDING, evidence, NOW.toEpochMilli());
        } catch (RefusedException refused) {
            Objects.requireNonNull(refused.getMessage());
        }
    }
}
