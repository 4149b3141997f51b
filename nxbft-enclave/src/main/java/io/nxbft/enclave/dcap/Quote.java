package io.nxbft.enclave.dcap;

import io.nxbft.enclave.x509.EcKey;
import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.crypto.Digest;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/** An SGX quote of version 3, 4 or 5: a report, signed by a key that the quoting enclave's own report vouches for. */
public final class Quote {
    public static final int MAX_BYTES = 8192;

    static final EcKey.Curve CURVE = EcKey.Curve.P256;

    private static final int ECDSA_P256 = 2;
    private static final int SGX = 0x00;
    private static final int TDX = 0x81;
    private static final int SGX_REPORT = 1;
    private static final int PCK_CHAIN = 5;
    private static final int QUOTING_REPORT = 6;
    private static final byte[] INTEL = HexFormat.of().parseHex("939a7233f79c4ca9940a0db3957f0607");

    private final boolean plain;
    private final Report report;
    private final byte[] signed;
    private final byte[] signature;
    private final byte[] attestationKey;
    private final byte[] quotingReport;
    private final byte[] quotingSignature;
    private final byte[] authentication;
    private final List<Bytes> chain;

    private Quote(Decoder whole) {
        int version = readHeader(whole);
        report = Report.parse(whole.raw(Report.BYTES));
        signed = Arrays.copyOf(whole.array(), whole.position());
        Decoder in = unpadded(whole);
        plain = version == 3 && whole.remaining() == 0;
        signature = in.raw(CURVE.pairBytes());
        attestationKey = in.raw(CURVE.pairBytes());
        if (version > 3) {
            EvidenceException.unless(
                    u16(in) == QUOTING_REPORT, "the quote does not carry its quoting enclave's report");
            expectRest(in);
        }
        quotingReport = in.raw(Report.BYTES);
        quotingSignature = in.raw(CURVE.pairBytes());
        authentication = in.raw(u16(in));
        EvidenceException.unless(u16(in) == PCK_CHAIN, "the quote does not carry its PCK certificate chain");
        expectRest(in);
        chain = PemChain.parse(
                "the quote's certificate chain", new String(in.raw(in.remaining()), StandardCharsets.US_ASCII));
        EvidenceException.unless(chain.size() == 3, "the quote's chain does not have three certificates");
    }

    /** Reads a quote, and checks nothing but its form. */
    public static Quote parse(byte[] bytes) {
        return EvidenceException.reading("the quote", () -> new Quote(new Decoder(bytes)));
    }

    private static int readHeader(Decoder in) {
        int version = u16(in);
        int keyType = u16(in);
        int tee = Integer.reverseBytes(in.i32());
        EvidenceException.unless(tee != TDX, "this is a TDX quote, and only SGX quotes are accepted");
        EvidenceException.unless(tee == SGX, "this is not an SGX quote");
        EvidenceException.unless(
                version >= 3 && version <= 5, "the quote has version " + version + ", and only 3 to 5 are accepted");
        EvidenceException.unless(keyType == ECDSA_P256, "the quote's attestation key is not for ECDSA on P-256");
        // The header repeats two version numbers. Those that count are in the certificate and the quoting report.
        in.skip(4);
        EvidenceException.unless(
                Arrays.equals(in.raw(INTEL.length), INTEL), "the quoting enclave's vendor is not Intel");
        in.skip(20);
        EvidenceException.unless(
                version < 5 || (u16(in) == SGX_REPORT && Integer.reverseBytes(in.i32()) == Report.BYTES),
                "the quote's body is not an SGX report");
        return version;
    }

    /** The signature data. Some tools hand out the whole buffer that a quote was written to, so zeros may follow. */
    private static Decoder unpadded(Decoder in) {
        int length = Integer.reverseBytes(in.i32());
        int padding = in.remaining() - length;
        if (length < 0
                || padding < 0
                || !Arrays.equals(
                        in.array(), in.position() + length, in.array().length, new byte[padding], 0, padding)) {
            throw new MalformedException("it is not as long as it says");
        }
        EvidenceException.unless(
                in.position() + length <= MAX_BYTES, "the quote is larger than " + MAX_BYTES + " bytes");
        return new Decoder(in.raw(length));
    }

    private static void expectRest(Decoder in) {
        if (Integer.reverseBytes(in.i32()) != in.remaining()) {
            throw new MalformedException("it is not as long as it says");
        }
    }

    private static int u16(Decoder in) {
        return in.u8() | (in.u8() << 8);
    }

    /** What the quote claims, which means nothing until {@link Dcap#verify} has passed it. */
    public Report report() {
        return report;
    }

    /** Whether it is of version 3 and has no padding, which is all that protocol 1 accepts. */
    public boolean isPlain() {
        return plain;
    }

    Bytes pckCertificate() {
        return chain.get(0);
    }

    List<Bytes> pckIssuers() {
        return chain.subList(1, chain.size());
    }

    /** Follows the signatures from the processor's key to the report, and returns the quoting enclave's report. */
    Report verifyUnder(EcKey pck) {
        EvidenceException.unless(
                pck.signed(quotingReport, quotingSignature),
                "the quoting enclave's report is not signed by the PCK certificate");
        Report quoting = Report.parse(quotingReport);
        Digest binding = Digest.of(new Encoder().raw(attestationKey).raw(authentication));
        EvidenceException.unless(
                quoting.data().equals(Report.dataFor(binding)),
                "the attestation key is not bound to the quoting enclave's report");
        EvidenceException.unless(
                new EcKey(CURVE, Bytes.copyOf(attestationKey)).signed(signed, signature),
                "the quote's signature is not valid");
        return quoting;
    }
}
