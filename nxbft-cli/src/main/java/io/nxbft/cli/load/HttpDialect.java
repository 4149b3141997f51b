package io.nxbft.cli.load;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.nxbft.api.NotExecutedException;
import io.nxbft.cli.Failure;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** HTTP/1.1 with keep-alive. It reads only a reply's status and length, so that the load costs little. */
public final class HttpDialect implements Dialect {
    private static final ByteBuf END_OF_HEAD = Unpooled.wrappedBuffer("\r\n\r\n".getBytes(StandardCharsets.US_ASCII));
    private static final String CONTENT_LENGTH = "\r\ncontent-length:";
    private static final int STATUS_OFFSET = "HTTP/1.1 ".length();

    private final String host;
    private final Supplier<String> methodAndPath;

    /** {@code methodAndPath} is asked for each request, and gives something like {@code POST /v1/commands}. */
    public HttpDialect(String host, Supplier<String> methodAndPath) {
        this.host = host;
        this.methodAndPath = methodAndPath;
    }

    @Override
    public void writeRequest(byte[] payload, ByteBuf out) {
        ByteBufUtil.writeAscii(
                out,
                methodAndPath.get() + " HTTP/1.1\r\nHost: " + host + "\r\nContent-Length: " + payload.length
                        + "\r\n\r\n");
        out.writeBytes(payload);
    }

    @Override
    public int replyLength(ByteBuf in) {
        int end = ByteBufUtil.indexOf(END_OF_HEAD, in);
        if (end < 0) {
            return 0;
        }
        int headBytes = end + END_OF_HEAD.readableBytes() - in.readerIndex();
        String head = in.toString(in.readerIndex(), headBytes, StandardCharsets.ISO_8859_1)
                .toLowerCase(Locale.ROOT);
        int field = head.indexOf(CONTENT_LENGTH);
        if (field < 0 && !head.startsWith("204", STATUS_OFFSET)) {
            throw new Failure(
                    "a reply has no Content-Length: " + head.lines().findFirst().orElse(""));
        }
        int value = field + CONTENT_LENGTH.length();
        int length = headBytes
                + (field < 0
                        ? 0
                        : Integer.parseInt(
                                head.substring(value, head.indexOf('\r', value)).strip()));
        return length <= in.readableBytes() ? length : 0;
    }

    @Override
    public @Nullable Throwable failure(ByteBuf in) {
        if (in.getByte(in.readerIndex() + STATUS_OFFSET) == '2') {
            return null;
        }
        String status = in.toString(in.readerIndex() + STATUS_OFFSET, 3, StandardCharsets.US_ASCII);
        return status.equals("503")
                ? new NotExecutedException(NotExecutedException.Reason.OVERLOADED, "the status was 503")
                : new Failure("the status was " + status);
    }
}
