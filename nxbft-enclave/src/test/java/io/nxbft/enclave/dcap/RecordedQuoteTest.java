package io.nxbft.enclave.dcap;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.enclave.fixtures.RecordedQuotes;
import io.nxbft.enclave.fixtures.TestMachine;
import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.internal.codec.Bytes;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.time.Instant;
import java.util.Arrays;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RecordedQuoteTest {
    private byte[] quote;
    private String collateral;
    private Bytes root;
    private Instant at = RecordedQuotes.VALID_AT;

    @BeforeEach
    void read() throws IOException {
        quote = Files.readAllBytes(RecordedQuotes.file("quote.bin"));
        collateral = Files.readString(RecordedQuotes.file("collateral.json"));
        root = Bytes.copyOf(Files.readAllBytes(RecordedQuotes.file("intel-root-ca.der")));
    }

    @Test
    void aQuoteFromHardwareIsAccepted() {
        Dcap.Verdict verdict = verify();
        assertThat(verdict.report().measurement())
                .hasToString("33d8736db756ed4997e04ba358d27833188f1932ff7b1d156904d3f560452fbb");
        assertThat(verdict.report().signer())
                .hasToString("815f42f11cf64430c30bab7816ba596a1da0130c3b028b673133a66cf9a3e0e6");
        assertThat(verdict.report().data().toArray())
                .isEqualTo(Arrays.copyOf("Hello, world!".getBytes(StandardCharsets.US_ASCII), 64));
        assertThat(verdict.status()).hasToString("ConfigurationAndSWHardeningNeeded");
        assertThat(verdict.advisories()).containsExactly("INTEL-SA-00289", "INTEL-SA-00615");
        assertThat(CollateralJson.expiry(CollateralJson.parse(collateral))).isEqualTo("2025-07-19T10:01:18Z");
    }

    @Test
    void itHoldsFromTheLastIssueToTheFirstExpiry() {
        at = Instant.parse("2025-07-19T10:01:18Z");
        verify();
        at = at.plusMillis(1);
        refused("the QE identity expired at 2025-07-19T10:01:18Z");
        at = Instant.parse("2025-06-19T10:56:11Z");
        verify();
        at = at.minusMillis(1);
        refused("the TCB info is not valid before");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            0    | has version 2
            2    | not for ECDSA
            4    | not an SGX quote
            8    | the quote's signature is not valid
            12   | vendor is not Intel
            96   | the quote's signature is not valid
            112  | the quote's signature is not valid
            368  | the quote's signature is not valid
            432  | not as long as it says
            436  | the quote's signature is not valid
            500  | the attestation key is not bound
            564  | report is not signed by the PCK certificate
            948  | report is not signed by the PCK certificate
            1014 | the attestation key is not bound
            1046 | does not carry its PCK certificate chain
            1052 | not a list of PEM certificates
            """)
    void aFlippedBitIsRefusedWithItsReason(int offset, String reason) {
        quote[offset] ^= 1;
        refused(reason);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ConfigurationAndSWHardeningNeeded | UpToDate                   | the TCB info is not signed
            8C4F5775D7                        | 8C4F5775D8                 | the QE identity is not signed
            3235303731393130323331385a        | 3236303731393130323331385a | the PCK revocation list is not signed
            3081c8020101300a06082a8648ce3d0403023068311a | 3081c8020101300a06082a8648ce3d0403023068311b | the root's revocation list is not signed
            "pck_crl"                         | "other"                    | pck_crl is missing
            """)
    void editedCollateralIsRefusedWithItsReason(String original, String edited, String reason) {
        collateral = collateral.replace(original, edited);
        refused(reason);
    }

    @Test
    void onlyZerosMayFollowTheQuote() {
        quote = Arrays.copyOf(quote, 2 * Quote.MAX_BYTES);
        verify();
        quote[quote.length - 1] = 1;
        refused("not as long as it says");
    }

    @Test
    void anotherRootIsRefused() {
        root = TestMachine.policy().root();
        refused("not signed by the configured root");
    }

    @Test
    void aTdxQuoteIsRefusedByName() throws IOException {
        quote = Files.readAllBytes(RecordedQuotes.file("tdx-quote.bin"));
        refused("this is a TDX quote");
    }

    private Dcap.Verdict verify() {
        return Dcap.verify(Quote.parse(quote), CollateralJson.parse(collateral), root, at);
    }

    private void refused(String reason) {
        assertThatThrownBy(this::verify).isInstanceOf(EvidenceException.class).hasMessageContaining(reason);
    }
}
