package io.nxbft.enclave.nitro;

import static io.nxbft.enclave.fixtures.TestModule.hex;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.enclave.fixtures.RecordedQuotes;
import io.nxbft.enclave.fixtures.TestAuthority;
import io.nxbft.enclave.fixtures.TestMachine;
import io.nxbft.enclave.fixtures.TestModule;
import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.internal.codec.Bytes;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class NitroDocumentTest {
    private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");
    private static final Bytes ROOT = TestModule.policy().root();
    private static final TestAuthority STRANGER = new TestAuthority("Stranger", 384);

    private final TestModule module = new TestModule(NOW);

    static Stream<Arguments> flaws() {
        String zero = "00".repeat(48);
        String one = "01".repeat(48);
        return Stream.of(
                flaw("does not lead to the configured root", m -> m.root = STRANGER),
                flaw("authority 2 of the chain is not signed", m -> m.instanceIssuer = STRANGER),
                flaw("authority 2 of the chain expired", m -> m.instanceUntil = NOW.minusSeconds(1)),
                flaw("authority 1 of the chain is not meant for its place", m -> m.regionDepth = 0),
                flaw("authority 2 of the chain is not meant for its place", m -> m.instanceMayIssue = false),
                flaw(
                        "authority 2 of the chain is not meant for its place",
                        m -> m.instanceUsage = KeyUsage.digitalSignature),
                flaw(
                        "the enclave's certificate is not meant for its place",
                        m -> m.enclaveUsage = KeyUsage.keyAgreement),
                flaw("the document's signature is not valid", m -> m.signer = STRANGER),
                flaw("another algorithm", m -> m.header = "a10126"),
                flaw("debug mode", m -> m.registers = List.of(zero, zero, zero)),
                flaw("PCR2 is missing", m -> m.registers = List.of(one, one)),
                flaw("PCR1 does not have 48 bytes", m -> m.registers = List.of(one, "01".repeat(32), one)),
                edit("NitroTPM", hex("pcrs"), hex("nitrotpm_pcrs")),
                edit("not of SHA-384", hex("SHA384"), hex("SHA256")),
                edit("Duplicate", hex("nonce"), hex("user_data")),
                edit("Duplicate", "025830" + "a2".repeat(48), "015830" + one),
                edit("module_id is missing", hex("i-test-enc1"), "f6"),
                edit("a tag that does not belong", hex("SHA384"), "d820" + hex("SHA384")),
                edit("bytes follow its end", hex("nonce") + "f6ff", hex("nonce") + "f6ff00"));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("flaws")
    void aFlawIsRefusedWithItsReason(String reason, Consumer<TestModule> flaw) {
        flaw.accept(module);
        refused(reason, module.document(new byte[0]), ROOT, NOW);
    }

    @Test
    void onlyItsOwnTagMayComeBeforeADocumentAndNothingAfterIt() {
        String document = HexFormat.of().formatHex(module.document(new byte[0]));
        NitroDocument.parse(HexFormat.of().parseHex("d2" + document)).verify(ROOT, NOW, Duration.ZERO);

        Map.of(
                        "d1" + document,
                        "a tag",
                        "d2d2" + document,
                        "a tag",
                        document + "d2",
                        "bytes follow",
                        document + "00",
                        "bytes follow",
                        document.substring(0, document.length() - 2),
                        "not valid CBOR",
                        "84" + "5a7fffffff",
                        "not valid CBOR",
                        "81".repeat(5000),
                        "not valid CBOR")
                .forEach((input, reason) -> refused(reason, HexFormat.of().parseHex(input), ROOT, NOW));
    }

    @Test
    void aRecordedDocumentHoldsUntilItsChainExpires() throws IOException {
        NitroDocument document = NitroDocument.parse(recorded("a.cose"));
        Instant expiry = Instant.parse("2022-11-10T01:52:00Z");

        assertThat(document.verify(awsRoot(), expiry, Duration.ZERO)).isEqualTo(expiry);
        assertThat(List.of(document.register(0), document.register(1), document.register(2), document.userData()))
                .map(bytes -> bytes.toString().substring(0, 16))
                .containsExactly("22f9e1c949208da5", "bcdf05fefccaa8e5", "00943ea859140fed", "7c37108079b3e8a3");
        refused("the enclave's certificate expired", recorded("a.cose"), awsRoot(), expiry.plusMillis(1));
        refused("not valid before", recorded("a.cose"), awsRoot(), expiry.minus(Duration.ofMinutes(181)));
        refused("does not lead to the configured root", recorded("a.cose"), ROOT, expiry);
        refused(
                "the configured root is malformed",
                recorded("a.cose"),
                TestMachine.policy().root(),
                expiry);
    }

    @Test
    void aRecordedMapOfIndefiniteLengthIsReadAndADebugEnclaveRefused() throws IOException {
        NitroDocument document = NitroDocument.parse(recorded("indefinite.cose"));
        document.verify(awsRoot(), Instant.parse("2026-01-03T21:00:00Z"), Duration.ZERO);

        assertThat(document.register(0).toString()).startsWith("4b8d4cf2a99e05ce");
        refused("debug mode", recorded("debug.cose"), awsRoot(), Instant.parse("2022-10-12T14:00:00Z"));
    }

    private static byte[] recorded(String name) throws IOException {
        return Files.readAllBytes(RecordedQuotes.nitro(name));
    }

    private static Bytes awsRoot() throws IOException {
        return Bytes.copyOf(recorded("aws-root-g1.der"));
    }

    private static Arguments flaw(String reason, Consumer<TestModule> flaw) {
        return Arguments.of(reason, flaw);
    }

    private static Arguments edit(String reason, String original, String edited) {
        return flaw(reason, m -> m.editPayload = hex -> hex.replace(original, edited));
    }

    private static void refused(String reason, byte[] document, Bytes root, Instant at) {
        assertThatThrownBy(() -> NitroDocument.parse(document).verify(root, at, Duration.ZERO))
                .isInstanceOf(EvidenceException.class)
                .hasMessageContaining(reason);
    }
}
