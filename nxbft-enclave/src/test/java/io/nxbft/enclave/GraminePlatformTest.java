package io.nxbft.enclave;

import static io.nxbft.enclave.fixtures.EnclaveContract.refused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.enclave.fixtures.Founders;
import io.nxbft.enclave.fixtures.StandInDevice;
import io.nxbft.enclave.fixtures.TestMachine;
import io.nxbft.enclave.sgx.GraminePlatform;
import io.nxbft.enclave.sgx.SgxAttestations;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Charter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GraminePlatformTest {
    private final TestMachine machine = new TestMachine(Instant.EPOCH.plus(Duration.ofDays(2)));
    private final Charter charter = new Founders(TestMachine.policy()).charter();

    @TempDir
    Path folder;

    @Test
    void itsQuoteHoldsOnceTheHostHasAddedCollateral() throws Exception {
        try (StandInDevice device = new StandInDevice(folder, machine::quote)) {
            Enclave enclave = new TrustedEnclave(new GraminePlatform(device.path()), charter, "a");
            Attestation first = enclave.attest();
            Attestation second = enclave.rekey();

            assertThat(second.key()).isNotEqualTo(first.key());
            refused("without collateral", () -> verify(first));
            verify(SgxAttestations.complete(first, machine.collateral()));
            verify(SgxAttestations.complete(second, machine.collateral()));
        }
    }

    @Test
    void itSealsWithTheKeyOfItsMeasurement() throws Exception {
        try (StandInDevice device = new StandInDevice(folder, machine::quote)) {
            Path key = folder.resolve("keys/_sgx_mrenclave");
            Platform platform = new GraminePlatform(device.path());
            assertThat(platform.sealingSecret()).isEqualTo(Files.readAllBytes(key));

            Files.write(key, new byte[3]);
            assertThatThrownBy(platform::sealingSecret).hasMessageContaining("3 bytes instead of 16");
        }
    }

    @Test
    void itNoticesAQuoteOfOtherReportData() throws Exception {
        try (StandInDevice device = new StandInDevice(folder, data -> machine.quote(new byte[] {1}))) {
            assertThatThrownBy(() -> new GraminePlatform(device.path()).evidence(Digest.ZERO))
                    .hasMessageContaining("other report data");
        }
    }

    @Test
    void itSaysWhatIsMissingOutsideAnEnclave() throws IOException {
        assertThatThrownBy(() -> new GraminePlatform(folder)).hasMessageContaining("under gramine-sgx");
        Files.writeString(folder.resolve("attestation_type"), "none");
        assertThatThrownBy(() -> new GraminePlatform(folder)).hasMessageContaining("sgx.remote_attestation");
    }

    private void verify(Attestation attestation) {
        attestation.verify(
                Verifiers.STANDARD,
                charter.digest(),
                charter,
                "a",
                Duration.ofDays(2).toMillis());
    }
}
