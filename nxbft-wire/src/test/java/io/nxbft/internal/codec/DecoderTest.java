package io.nxbft.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DecoderTest {
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 127, 128, 16_383, 16_384, Integer.MAX_VALUE})
    void numbersComeBack(int value) {
        Decoder in = new Decoder(
                new Encoder().varint(value).i32(-value).i64(-3L * value).toBytes());

        assertThat(List.of(in.varint(), in.i32(), in.i64())).containsExactly(value, -value, -3L * value);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "80", "8000", "ffffffff08", "ffffffffff01", "0000"})
    void aNumberHasOneEncodingOnly(String hex) {
        assertThatThrownBy(() -> Decoder.whole(HexFormat.of().parseHex(hex), Decoder::varint))
                .isInstanceOf(MalformedException.class);
    }

    @Test
    void aLengthIsNotBelievedBeforeItsBytesAreThere() {
        byte[] claim = new Encoder().varint(Integer.MAX_VALUE).toBytes();

        assertThatThrownBy(() -> new Decoder(claim).bytes(Integer.MAX_VALUE)).hasMessageContaining("ends early");
        assertThatThrownBy(() -> new Decoder(claim).varints(Integer.MAX_VALUE)).hasMessageContaining("above its limit");
    }

    @Test
    void aNewerFormatIsRefusedWithTheRemedy() {
        assertThatThrownBy(() -> new Decoder(new byte[] {2}).version("the record", 1))
                .hasMessage("the record has format version 2, but this release reads version 1; upgrade NxBFT");
    }
}
