package io.nxbft.internal.proof;

import io.nxbft.api.Principal;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.crypto.Digest;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

/** What a proof needs of an X.509 certificate whose key is on P-256. */
final class CertificateFields {
    private static final String P256_KEY = "301306072a8648ce3d020106082a8648ce3d030107";
    private static final String ECDSA_WITH_SHA256 = "300a06082a8648ce3d040302";
    private static final String OPERATOR = "060355040a";
    private static final String ROLE = "060355040b";
    private static final String NAME = "0603550403";
    private static final int VERSION_TAG = 0xa0;
    private static final int UTC_TIME = 0x17;
    private static final int GENERALIZED_TIME = 0x18;
    private static final int POINT_BYTES = 65;
    private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("uuuuMMddHHmmss", Locale.ROOT);

    private final List<DerValue> certificate;
    private final DerValue serial;
    private final DerValue validity;
    private final DerValue subject;
    private final byte[] key;

    /** Like all methods here, it throws {@link MalformedException} for anything else. */
    CertificateFields(byte[] der) {
        certificate = DerValue.of(der).parts(DerValue.SEQUENCE, 3);
        List<DerValue> fields = certificate.get(0).parts(DerValue.SEQUENCE, 6);
        int first = fields.get(0).tag() == VERSION_TAG ? 1 : 0;
        DerValue.require(fields.size() >= first + 6);
        serial = fields.get(first);
        validity = fields.get(first + 3);
        subject = fields.get(first + 4);
        List<DerValue> keyInfo = fields.get(first + 5).parts(DerValue.SEQUENCE, 2);
        key = keyInfo.get(1).bits();
        if (!keyInfo.get(0).hex().equals(P256_KEY) || key.length != POINT_BYTES) {
            throw new MalformedException("a certificate's key is not on the curve P-256");
        }
    }

    byte[] key() {
        return key;
    }

    /** As a revocation names it. */
    Bytes serial() {
        return Bytes.copyOf(number(serial).toByteArray());
    }

    long expiresMillis() {
        DerValue time = validity.parts(DerValue.SEQUENCE, 2).get(1);
        boolean isShort = time.tag() == UTC_TIME;
        String text = new String(time.content(isShort ? UTC_TIME : GENERALIZED_TIME), StandardCharsets.US_ASCII);
        String full = isShort ? (text.charAt(0) < '5' ? "20" : "19") + text : text;
        DerValue.require(full.matches("[0-9]{14}Z"));
        try {
            return LocalDateTime.parse(full.substring(0, full.length() - 1), TIME)
                    .toInstant(ZoneOffset.UTC)
                    .toEpochMilli();
        } catch (DateTimeException e) {
            throw new MalformedException("a certificate ends on no real date");
        }
    }

    /** Whether it is for this principal, as a client or as an operator that calls as itself. */
    boolean names(Principal principal) {
        Map<String, DerValue> names = new HashMap<>();
        for (DerValue group : subject.parts(DerValue.SEQUENCE, 1)) {
            for (DerValue name : group.parts(DerValue.SET, 1)) {
                List<DerValue> pair = name.parts(DerValue.SEQUENCE, 2);
                DerValue.require(names.put(pair.get(0).hex(), pair.get(1)) == null);
            }
        }
        Function<String, String> value =
                type -> names.containsKey(type) ? names.get(type).text() : "";
        return value.apply(OPERATOR).equals(principal.operator())
                && value.apply(NAME).equals(principal.name())
                && Set.of("client", "replica").contains(value.apply(ROLE));
    }

    boolean isSignedWithSha256() {
        return certificate.get(1).hex().equals(ECDSA_WITH_SHA256);
    }

    boolean isIssuedBy(CertificateFields authority) {
        DerValue signed = certificate.get(0);
        List<DerValue> numbers = DerValue.of(certificate.get(2).bits()).parts(DerValue.SEQUENCE, 2);
        return isSignedWithSha256()
                && P256.verify(
                        authority.key,
                        Digest.of(signed.bytes(), signed.start(), signed.end() - signed.start()),
                        new P256.Signed(number(numbers.get(0)), number(numbers.get(1))));
    }

    private static BigInteger number(DerValue value) {
        return new BigInteger(value.content(DerValue.INTEGER));
    }
}
