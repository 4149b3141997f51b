package io.nxbft.cli;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Recognises what people take for evidence that NxBFT can check, so that a refusal can say what it is. */
final class ForeignEvidence {
    private static final int SEV_SNP_BYTES = 1184;
    private static final int SGX_REPORT_BYTES = 432;

    private ForeignEvidence() {}

    /** What the file is, or null if it may be an SGX quote or a Nitro document. */
    static @Nullable String describe(byte[] file) {
        if (file.length == 0) {
            return "the file is empty";
        }
        String text = describeText(file);
        return text != null ? text : describeBinary(file);
    }

    /** Whether it starts with a quote's version, or as a COSE_Sign1 with or without its tag. */
    static boolean startsAsEvidence(byte[] file) {
        return HexFormat.of().formatHex(file, 0, Math.min(2, file.length)).matches("0[345]00|8444|d284");
    }

    private static @Nullable String describeText(byte[] file) {
        // Windows writes a byte-order mark, and may put a zero beside each letter.
        String text = new String(file, StandardCharsets.ISO_8859_1)
                .replaceFirst("^(\u00ef\u00bb\u00bf|\u00ff\u00fe|\u00fe\u00ff)", "")
                .replaceAll("[\\s\\x00]", "");
        if (text.length() < 16 || !text.matches("\\p{Print}*")) {
            return null;
        } else if (text.matches("\"?(0[xX])?\\p{XDigit}+\"?")) {
            return "the file holds hexadecimal digits, and not the bytes themselves; convert it with 'xxd -r -p'";
        } else if (text.matches("\"?[A-Za-z0-9+/_-]+={0,2}\"?")) {
            return "the file holds Base64, and not the bytes themselves; convert it with 'base64 -d'";
        } else if (text.startsWith("eyJ")) {
            return "this is a token of an attestation service (JWT); give the quote that it was issued for";
        } else if (text.startsWith("{")) {
            return "this is JSON; collateral goes after --collateral, and a quote is binary";
        }
        return text.contains("-----BEGIN")
                ? "this is PEM; a root goes after --root"
                : "this is text, and evidence is binary";
    }

    private static @Nullable String describeBinary(byte[] file) {
        String head = HexFormat.of().formatHex(file, 0, Math.min(8, file.length));
        int version = file.length < Integer.BYTES
                ? 0
                : ByteBuffer.wrap(file).order(ByteOrder.LITTLE_ENDIAN).getInt();
        if (head.startsWith("3082")) {
            return "this is DER, such as a certificate; a root goes after --root";
        }
        String what;
        // A quote names its key's type in the same word as its version, so it never starts with so small a number.
        if (file.length >= SEV_SNP_BYTES && version >= 2 && version < 16 && file[0x34] == 1) {
            what = "an AMD SEV-SNP report";
        } else if (head.startsWith("48434c41")) {
            what = "a report of Azure's paravisor (HCL)";
        } else if (head.startsWith("ff544347") || head.startsWith("ff544347", 4)) {
            what = "a TPM quote";
        } else if (head.startsWith("d9018f")) {
            what = "an Arm CCA token";
        } else if (head.equals("0100000002000000")) {
            what = "a quote in Open Enclave's wrapper, which takes the first 16 bytes";
        } else if (head.matches("0[12]000[01]00.*") && file.length > SGX_REPORT_BYTES) {
            what = "an EPID quote, whose service Intel has closed";
        } else {
            return null;
        }
        return "this is " + what + "; only SGX quotes for DCAP and documents of AWS Nitro Enclaves are accepted";
    }
}
