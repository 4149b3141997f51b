package io.nxbft.enclave.nitro;

import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/** An attestation document of AWS Nitro Enclaves: a COSE_Sign1 that carries the chain of its own signer. */
public final class NitroDocument {
    /** The most that the device returns. */
    public static final int MAX_BYTES = 12 * 1024;

    /** PCR0 to PCR2 measure the image, its kernel and its application. The others say nothing about the code. */
    public static final int CODE_REGISTERS = 3;

    private static final int REGISTER_BYTES = 48;
    private static final int MAX_CHAIN = 8;
    private static final Bytes ES384_HEADER = Bytes.copyOf(HexFormat.of().parseHex("a1013822"));

    private final Bytes payload;
    private final Bytes signature;
    private final String module;
    private final Instant issued;
    private final List<Bytes> registers = new ArrayList<>();
    private final List<Bytes> chain = new ArrayList<>();
    private final Bytes userData;

    private NitroDocument(List<?> envelope) {
        EvidenceException.unless(
                envelope.size() == 4 && envelope.get(1).equals(Map.of()),
                "the document is not a COSE_Sign1 of AWS's form");
        EvidenceException.unless(
                envelope.get(0).equals(ES384_HEADER), "the document names another algorithm than ECDSA with SHA-384");
        payload = Cbor.as(Bytes.class, "its payload", envelope.get(2));
        signature = Cbor.as(Bytes.class, "its signature", envelope.get(3));
        Map<?, ?> fields = Cbor.as(Map.class, "its payload", Cbor.read(payload.toArray()));
        // An instance's TPM signs under the same root, and that instance's operator can run anything.
        EvidenceException.unless(
                !fields.containsKey("nitrotpm_pcrs"),
                "this is a NitroTPM document, which attests an instance and no enclave");
        module = Cbor.as(String.class, "module_id", fields.get("module_id"));
        issued = Instant.ofEpochMilli(Cbor.as(Long.class, "timestamp", fields.get("timestamp")));
        EvidenceException.unless(
                !module.isEmpty() && issued.isAfter(Instant.EPOCH), "the document has no module or no time");
        EvidenceException.unless("SHA384".equals(fields.get("digest")), "the document's registers are not of SHA-384");
        Map<?, ?> pcrs = Cbor.as(Map.class, "pcrs", fields.get("pcrs"));
        for (int i = 0; i < CODE_REGISTERS; i++) {
            registers.add(Cbor.as(Bytes.class, "PCR" + i, pcrs.get(String.valueOf(i))));
            EvidenceException.unless(
                    registers.get(i).length() == REGISTER_BYTES, "PCR" + i + " does not have 48 bytes");
        }
        for (Object authority : Cbor.as(List.class, "cabundle", fields.get("cabundle"))) {
            chain.add(Cbor.as(Bytes.class, "an authority", authority));
        }
        chain.add(Cbor.as(Bytes.class, "certificate", fields.get("certificate")));
        EvidenceException.unless(
                chain.size() >= 2 && chain.size() <= MAX_CHAIN,
                "the document's chain does not have 2 to 8 certificates");
        userData = fields.containsKey("user_data")
                ? Cbor.as(Bytes.class, "user_data", fields.get("user_data"))
                : Bytes.EMPTY;
    }

    /** Reads a document, and checks nothing but its form. What it says means nothing until {@link #verify} passes. */
    public static NitroDocument parse(byte[] bytes) {
        EvidenceException.unless(bytes.length <= MAX_BYTES, "the document is larger than " + MAX_BYTES + " bytes");
        return EvidenceException.reading(
                "the document", () -> new NitroDocument(Cbor.as(List.class, "its COSE array", Cbor.read(bytes))));
    }

    /**
     * Throws {@link EvidenceException} unless a production enclave under this root made the document.
     *
     * @param leeway how long before its start a certificate counts
     * @return when the first of its certificates expires
     */
    public Instant verify(Bytes root, Instant at, Duration leeway) {
        NitroChain signers = new NitroChain(root, chain, at, leeway);
        byte[] signed = Cbor.write(List.of("Signature1", ES384_HEADER, Bytes.EMPTY, payload));
        EvidenceException.unless(
                signers.key().signed(signed, signature.toArray()), "the document's signature is not valid");
        EvidenceException.unless(
                !registers.contains(Bytes.copyOf(new byte[REGISTER_BYTES])),
                "the enclave is in debug mode, so its registers are zero and say nothing about its code");
        return signers.expiry();
    }

    /** What a policy lists: the SHA-256 of the three registers in a row. */
    public Digest measurement() {
        Encoder all = new Encoder();
        registers.forEach(register -> all.raw(register.toArray()));
        return Digest.of(all);
    }

    public Bytes register(int index) {
        return registers.get(index);
    }

    /** The instance and the enclave. */
    public String module() {
        return module;
    }

    public Instant issued() {
        return issued;
    }

    /** The bytes that the enclave chose. */
    public Bytes userData() {
        return userData;
    }
}
