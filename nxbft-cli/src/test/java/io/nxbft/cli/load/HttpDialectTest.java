package io.nxbft.cli.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.nxbft.api.NotExecutedException;
import java.nio.charset.StandardCharsets;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HttpDialectTest {
    private final Dialect http = new HttpDialect("here", () -> "POST /v1/commands");

    @ParameterizedTest
    @ValueSource(
            strings = {
                "HTTP/1.1 200 OK\r\nContent-Length: 4\r\nETag: \"1\"\r\n\r\n\r\n\r\n",
                "HTTP/1.1 204 No Content\r\n\r\n"
            })
    void aReplyCountsOnlyWhenItIsWhole(String reply) {
        for (int length = 1; length < reply.length(); length++) {
            assertThat(http.replyLength(bytes(reply.substring(0, length)))).isZero();
        }
        assertThat(http.replyLength(bytes(reply + reply).skipBytes(reply.length())))
                .isEqualTo(reply.length());
        assertThat(http.replyLength(bytes(reply + reply))).isEqualTo(reply.length());
        assertThat(http.failure(bytes(reply))).isNull();
    }

    @Test
    void anErrorIsNeverCountedAsAReply() {
        assertThat(http.failure(bytes("HTTP/1.1 503 Busy\r\n"))).isInstanceOf(NotExecutedException.class);
        assertThat(http.failure(bytes("HTTP/1.1 504 Unknown\r\n"))).hasMessageContaining("504");
        assertThatThrownBy(() -> http.replyLength(bytes("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n")))
                .hasMessageContaining("Content-Length");
    }

    private static ByteBuf bytes(String text) {
        return Unpooled.copiedBuffer(text, StandardCharsets.US_ASCII);
    }
}
