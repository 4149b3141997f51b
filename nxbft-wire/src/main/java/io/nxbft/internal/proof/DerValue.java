package io.nxbft.internal.proof;

import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.MalformedException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/**
 * One value of ASN.1's distinguished encoding. All replicas must agree on what a certificate says, which the parsers of
 * different JDKs and libraries do not promise.
 *
 * @param start where its tag is
 * @param from where its content starts
 */
record DerValue(byte[] bytes, int tag, int start, int from, int end) {
    static final int INTEGER = 0x02;
    static final int BIT_STRING = 0x03;
    static final int SEQUENCE = 0x30;
    static final int SET = 0x31;

    private static final int UTF8_STRING = 0x0c;
    private static final int PRINTABLE_STRING = 0x13;
    private static final int LONG_FORM = 0x80;

    static DerValue of(byte[] bytes) {
        return Decoder.whole(bytes, DerValue::read);
    }

    private static DerValue read(Decoder in) {
        int start = in.position();
        int tag = in.u8();
        int length = in.u8();
        if (length == LONG_FORM + 1) {
            length = in.u8();
        } else if (length == LONG_FORM + 2) {
            length = (in.u8() << Byte.SIZE) | in.u8();
        } else if (length >= LONG_FORM) {
            throw new MalformedException("a certificate has a length that cannot be read");
        }
        int from = in.skip(length);
        return new DerValue(in.array(), tag, start, from, from + length);
    }

    /** The values inside this one, which must have the tag and at least so many. */
    List<DerValue> parts(int expectedTag, int least) {
        List<DerValue> parts = new ArrayList<>();
        for (Decoder in = new Decoder(bytes, from, end - from); in.remaining() > 0; ) {
            parts.add(read(in));
        }
        require(tag == expectedTag && parts.size() >= least);
        return parts;
    }

    byte[] content(int expectedTag) {
        require(tag == expectedTag && end > from);
        return Arrays.copyOfRange(bytes, from, end);
    }

    /** The content of a bit string of whole bytes. */
    byte[] bits() {
        require(content(BIT_STRING)[0] == 0);
        return Arrays.copyOfRange(bytes, from + 1, end);
    }

    String text() {
        byte[] content = content(tag == PRINTABLE_STRING ? PRINTABLE_STRING : UTF8_STRING);
        String text = new String(content, StandardCharsets.UTF_8);
        require(Arrays.equals(text.getBytes(StandardCharsets.UTF_8), content));
        return text;
    }

    /** The whole encoding, for comparing with a constant. */
    String hex() {
        return HexFormat.of().formatHex(bytes, start, end);
    }

    static void require(boolean holds) {
        if (!holds) {
            throw new MalformedException("a certificate is not laid out as X.509 has it");
        }
    }
}
