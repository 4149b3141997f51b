package io.nxbft.enclave.x509;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.MalformedException;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.ResolverStyle;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Locale;

/**
 * Reads DER values one after another. The parsers of the JDK and of BouncyCastle both have settings that change what
 * they accept, and members must not differ in that.
 */
public final class Der {
    public static final int BOOLEAN = 0x01;
    public static final int INTEGER = 0x02;
    public static final int BIT_STRING = 0x03;
    public static final int OCTET_STRING = 0x04;
    public static final int SEQUENCE = 0x30;

    private static final int OID = 0x06;
    private static final int UTC_TIME = 0x17;
    private static final int GENERALIZED_TIME = 0x18;
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("uuuuMMddHHmmss'Z'", Locale.ROOT).withResolverStyle(ResolverStyle.STRICT);

    private final Decoder in;

    private Der(byte[] bytes) {
        in = new Decoder(bytes);
    }

    /** The content of the one sequence that fills the array. */
    public static Der sequence(byte[] bytes) {
        Der whole = new Der(bytes);
        Der content = whole.enter(SEQUENCE);
        whole.end();
        return content;
    }

    /** The tag of the optional field {@code [number]}. */
    public static int field(int number) {
        return 0xa0 + number;
    }

    public boolean hasMore() {
        return in.remaining() > 0;
    }

    public boolean isAt(int tag) {
        return hasMore() && (in.array()[in.position()] & 0xff) == tag;
    }

    public Der enter(int tag) {
        return new Der(content(tag));
    }

    public byte[] content(int tag) {
        if (in.u8() != tag) {
            throw new MalformedException("a value has an unexpected type");
        }
        int first = in.u8();
        int length = first == 0x81 ? in.u8() : first == 0x82 ? (in.u8() << 8) | in.u8() : first;
        if (first != (length < 0x80 ? length : length < 0x100 ? 0x81 : 0x82)) {
            throw new MalformedException("a length is padded or too large");
        }
        return in.raw(length);
    }

    /** The next value with its tag and length, which is what a signature covers. */
    public byte[] encoded(int tag) {
        int start = in.position();
        content(tag);
        return Arrays.copyOfRange(in.array(), start, in.position());
    }

    /** An object identifier, as the hexadecimal digits of its encoding. */
    public String oid() {
        return HexFormat.of().formatHex(content(OID));
    }

    public BigInteger integer() {
        return new BigInteger(content(INTEGER));
    }

    /** A boolean that is false if it is left out. */
    public boolean flag() {
        return isAt(BOOLEAN) && Arrays.equals(content(BOOLEAN), new byte[] {-1});
    }

    public byte[] bits() {
        Decoder bits = new Decoder(content(BIT_STRING));
        if (bits.u8() != 0) {
            throw new MalformedException("a bit string does not fill its bytes");
        }
        return bits.raw(bits.remaining());
    }

    public Instant time() {
        boolean twoDigitYear = isAt(UTC_TIME);
        String text = new String(content(twoDigitYear ? UTC_TIME : GENERALIZED_TIME), StandardCharsets.US_ASCII);
        String century = !twoDigitYear ? "" : text.compareTo("50") < 0 ? "20" : "19";
        return LocalDateTime.parse(century + text, TIME).toInstant(ZoneOffset.UTC);
    }

    public void end() {
        in.expectEnd();
    }
}
