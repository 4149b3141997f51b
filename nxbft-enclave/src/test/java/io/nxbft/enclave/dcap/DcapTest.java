package io.nxbft.enclave.dcap;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.enclave.fixtures.TestAuthority;
import io.nxbft.enclave.fixtures.TestMachine;
import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.crypto.Digest;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The flaws that only the holder of a root can mint. */
class DcapTest {
    private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");
    private static final Instant PAST = NOW.minusSeconds(1);
    private static final TestAuthority STRANGER = new TestAuthority("Stranger");

    private final TestMachine machine = new TestMachine(NOW);

    static Stream<Arguments> flaws() {
        return Stream.of(
                flaw("the enclave is in debug mode", m -> m.debug = true),
                flaw("other attributes than the QE identity allows", m -> m.quotingDebug = true),
                flaw("not the one that the QE identity names", m -> m.quotingSigner = Digest.ZERO),
                flaw("not the one that the QE identity names", m -> m.quotingProduct = 2),
                flaw("the TCB level of the quoting enclave is revoked", m -> m.quotingVersion = 4),
                flaw("the quoting enclave is below every TCB level", m -> m.quotingVersion = 3),
                flaw("the TCB level of the processor is revoked", m -> m.lastComponent = 99),
                flaw("the processor is below every TCB level", m -> m.pceVersion = 4),
                flaw("another processor family", m -> m.family = "00a067110001"),
                flaw("the PCK certificate is revoked", m -> m.revoked = List.of(STRANGER, TestMachine.PCK)),
                flaw("the PCK authority is revoked", m -> m.revoked = List.of(TestMachine.PCK_AUTHORITY)),
                flaw("the signer of the QE identity is revoked", m -> m.revoked = List.of(TestMachine.TCB_SIGNER)),
                flaw("the PCK certificate expired", m -> m.pckUntil = PAST),
                flaw("the PCK authority expired", m -> m.pckAuthorityUntil = PAST),
                flaw("the signer of the QE identity expired", m -> m.tcbSignerUntil = PAST),
                flaw("the root's revocation list expired", m -> m.rootCrlUntil = PAST),
                flaw("the PCK revocation list expired", m -> m.pckCrlUntil = PAST),
                flaw("the TCB info expired", m -> m.tcbInfoUntil = PAST),
                flaw("the QE identity expired", m -> m.qeIdentityUntil = PAST),
                flaw("not signed by the configured root", m -> m.root = STRANGER),
                flaw("the PCK certificate is not signed by the PCK authority", m -> m.pckIssuer = STRANGER),
                flaw("not signed by the PCK authority", m -> m.pckAuthorityMayIssue = false),
                flaw("from another PCK authority", m -> m.pckCrlSigner = STRANGER),
                edit("the TCB info is not for SGX", "\"SGX\"", "\"TDX\""),
                edit("the TCB info is not for SGX", "\"tcbType\":0", "\"tcbType\":1"),
                edit("the TCB info has the old version 2", "\"id\":\"SGX\",\"version\":3", "\"version\":2"),
                edit("not for the SGX quoting enclave", "\"QE\"", "\"TD_QE\""),
                edit("another processor family", "\"pceId\":\"0000\"", "\"pceId\":\"0001\""),
                edit("other attributes", "\"miscselect\":\"00000000\"", "\"miscselect\":\"00000001\""),
                edit("does not have 16 components", "[{\"svn\":1},", "["),
                edit("none of the TCB states", "UpToDate", "Splendid"),
                edit("not valid JSON", "\"version\":3", "\"version\":2,\"version\":3"));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("flaws")
    void aFlawIsRefusedWithItsReason(String reason, Consumer<TestMachine> flaw) {
        flaw.accept(machine);
        refused(reason, machine.collateral());
    }

    @ParameterizedTest
    @CsvSource({
        "200, 13, 8, UpToDate, ''",
        "255, 99, 9, UpToDate, ''",
        "199, 13, 8, ConfigurationNeeded, TEST-1",
        "200, 12, 8, OutOfDate, ''",
        "200, 13, 7, OutOfDate, TEST-2",
        "199, 13, 7, OutOfDateConfigurationNeeded, TEST-1 TEST-2"
    })
    void theStatusIsThatOfTheFirstLevelReached(int component, int pce, int quoting, String status, String advisories) {
        machine.lastComponent = component;
        machine.pceVersion = pce;
        machine.quotingVersion = quoting;
        machine.revoked = List.of(STRANGER);
        Dcap.Verdict verdict = verify(CollateralJson.parse(machine.collateralJson()));
        assertThat(verdict.status()).hasToString(status);
        assertThat(String.join(" ", verdict.advisories())).isEqualTo(advisories);
    }

    @Test
    void aMachineCannotRateItself() {
        Collateral good = machine.collateral();
        Bytes json = good.tcbInfo().json();
        Bytes signature = Bytes.copyOf(TestMachine.PCK.sign(json.toArray()));
        Bytes pck = Quote.parse(machine.quote(new byte[0])).pckCertificate();
        List<Bytes> issuers = good.pckCrlIssuers();
        Map.of(
                        List.of(pck, issuers.get(0), issuers.get(1)), "does not lead straight to the configured root",
                        List.of(pck, issuers.get(1)), "the signer of the TCB info is not signed by the configured root")
                .forEach((chain, reason) -> {
                    Collateral.Document forged = new Collateral.Document(json, signature, chain);
                    refused(reason, new Collateral(good.rootCrl(), good.pckCrl(), issuers, forged, good.qeIdentity()));
                });
    }

    @Test
    void oneRevocationListDoesNotPassForTheOther() {
        Collateral good = machine.collateral();
        refused(
                "the PCK revocation list is not signed by the PCK authority",
                new Collateral(
                        good.rootCrl(), good.rootCrl(), good.pckCrlIssuers(), good.tcbInfo(), good.qeIdentity()));
    }

    private static Arguments flaw(String reason, Consumer<TestMachine> flaw) {
        return Arguments.of(reason, flaw);
    }

    private static Arguments edit(String reason, String original, String edited) {
        return flaw(reason, m -> m.editDocuments = json -> json.replace(original, edited));
    }

    private Dcap.Verdict verify(Collateral collateral) {
        return Dcap.verify(
                Quote.parse(machine.quote(new byte[0])),
                collateral,
                TestMachine.policy().root(),
                NOW);
    }

    private void refused(String reason, Collateral collateral) {
        assertThatThrownBy(() -> verify(collateral))
                .isInstanceOf(EvidenceException.class)
                .hasMessageContaining(reason);
    }
}
