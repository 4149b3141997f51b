package io.nxbft.enclave.nitro;

import static io.nxbft.enclave.fixtures.EnclaveContract.refused;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.enclave.Attestation;
import io.nxbft.enclave.Enclave;
import io.nxbft.enclave.KeyClaim;
import io.nxbft.enclave.TrustedEnclave;
import io.nxbft.enclave.Verifiers;
import io.nxbft.enclave.fixtures.Founders;
import io.nxbft.enclave.fixtures.TestMachine;
import io.nxbft.enclave.fixtures.TestModule;
import io.nxbft.enclave.process.Frames;
import io.nxbft.enclave.sgx.SgxEvidence;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.internal.federation.Certificate;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Rules;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The enclave's rules on the Nitro platform, with a module that answers in this process. */
class NitroPolicyTest {
    private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");

    private final Founders founders = new Founders(TestModule.policy(), Rules.DEFAULT);
    private final Charter charter = founders.charter();
    private final TestModule module = new TestModule(NOW);

    @Test
    void allThreeRegistersArePinnedAndTheKeyIsBound() throws IOException {
        for (int i = 0; i < NitroDocument.CODE_REGISTERS; i++) {
            module.registers = new ArrayList<>(TestModule.REGISTERS);
            module.registers.set(i, "ff".repeat(48));
            Attestation other = start("a", module).attest();
            refused("does not list the measurement", () -> judge(other, "a", NOW));
        }
        module.registers = Stream.concat(TestModule.REGISTERS.stream(), Stream.of("00".repeat(48)))
                .toList();
        Attestation own = start("a", module).attest();
        judge(own, "a", NOW);
        refused("another key, member or federation", () -> judge(own, "b", NOW));
    }

    @Test
    void evidenceCountsFromJustBeforeItsMakingUntilThreeHoursAfter() throws IOException {
        Attestation own = start("a", module).attest();

        judge(own, "a", NOW.minus(Duration.ofMinutes(5)));
        judge(own, "a", NOW.plus(TestModule.LIFETIME));
        refused("not valid before", () -> judge(own, "a", NOW.minus(Duration.ofMinutes(6))));
        refused("expired", () -> judge(own, "a", NOW.plus(TestModule.LIFETIME).plusMillis(1)));
    }

    @Test
    void theEnclaveTakesItsTimeFromTheModuleAndNoSealOutlivesIt() throws IOException {
        Enclave a = start("a", module);
        Certificate first = founders.setUp(List.of(a, start("b", module), start("c", module)), 1, 0);
        Enclave restarted = start("a", module);
        refused("from other code or another machine", () -> restarted.unseal(a.seal()));
        KeyClaim claim = founders.claim("a", new KeyClaim.FetchSeed(), restarted.attest());
        restarted.receiveSeed(a.handOverSeed(claim, 0), first);

        module.now = NOW.plus(Duration.ofHours(4));
        refused("expired", () -> a.handOverSeed(claim, NOW.toEpochMilli()));
    }

    @Test
    void neitherPlatformTakesTheOthersEvidenceAndProtocolOneKnowsNoNitro() throws IOException {
        Attestation own = start("a", module).attest();
        Charter sgx = new Founders(TestMachine.policy()).charter();
        refused("never admits", () -> own.verify(Verifiers.STANDARD, charter.digest(), sgx, "a", 0));
        Bytes quote = Bytes.copyOf(new SgxEvidence(Bytes.EMPTY, null).toBytes());
        refused("never admits", () -> judge(new Attestation(own.key(), own.encryptionKey(), quote), "a", NOW));

        assertThatThrownBy(() -> new Founders(TestModule.policy())).hasMessageContaining("need protocol 2");
        byte[] released = sgx.toBytes();
        Encoder before =
                new Encoder().text(sgx.name()).varint(0).list(sgx.members()).put(sgx.application());
        released[before.size()] = (byte) AttestationPolicy.Kind.NITRO.ordinal();
        assertThatThrownBy(() -> Decoder.whole(released, Charter::decode))
                .hasMessage("a length or a tag is 2, above its limit of 1");
    }

    private void judge(Attestation attestation, String member, Instant at) {
        attestation.verify(Verifiers.STANDARD, charter.digest(), charter, member, at.toEpochMilli());
    }

    private Enclave start(String member, TestModule device) throws IOException {
        PipedOutputStream replies = new PipedOutputStream();
        ByteArrayOutputStream requests = new ByteArrayOutputStream() {
            @Override
            public void flush() throws IOException {
                byte[] reply = device.answer(Arrays.copyOfRange(buf, Integer.BYTES, count));
                reset();
                replies.write(new Encoder().i32(reply.length).raw(reply).toBytes());
            }
        };
        Frames pipes = new Frames(new PipedInputStream(replies, NitroDocument.MAX_BYTES), requests);
        return new TrustedEnclave(new NitroPlatform(pipes), charter, member);
    }
}
