package io.nxbft.server.http;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;

/** A request while it is being read, and what RFC 9112 asks of its head. */
final class IncomingRequest {
    private static final byte[] NO_BODY = new byte[0];
    private static final String HOST_SIGNS = "-._~!$&'()*+,;=%";
    private static final Set<String> METHODS =
            Set.of("GET", "HEAD", "POST", "PUT", "DELETE", "OPTIONS", "PATCH", "TRACE");

    private final HttpRequest head;
    private final int maxBodyBytes;
    private byte[] body = NO_BODY;
    private int bodyBytes;

    IncomingRequest(HttpRequest head, int maxBodyBytes) {
        this.head = head;
        this.maxBodyBytes = maxBodyBytes;
    }

    /** Throws the problem of a request that is not worth reading on. */
    void checkHead() {
        HttpVersion version = head.protocolVersion();
        HttpHeaders headers = head.headers();
        checkCodings(headers);
        requireReadable(head);
        if (!version.protocolName().equals("HTTP")) {
            throw Problem.badRequest("the request is not HTTP");
        }
        if (version.majorVersion() != 1) {
            throw new Problem(505, "wrong-version", "this port speaks HTTP/1.1 and HTTP/1.0");
        }
        Iterator<String> hosts = headers.valueStringIterator(HttpHeaderNames.HOST);
        if (hosts.hasNext() ? !isHost(hosts.next()) || hosts.hasNext() : !isHttp10()) {
            throw Problem.badRequest("a request needs exactly one valid Host header");
        }
        if (HttpUtil.getContentLength(head, 0L) > maxBodyBytes) {
            throw tooLarge();
        }
        if (!isHttp10()
                && headers.contains(HttpHeaderNames.EXPECT)
                && !members(headers, HttpHeaderNames.EXPECT).stream().allMatch("100-continue"::equals)) {
            throw new Problem(417, "bad-request", "the only expectation known here is 100-continue");
        }
    }

    boolean expectsContinue() {
        return !isHttp10()
                && head.headers().contains(HttpHeaderNames.EXPECT)
                && !members(head.headers(), HttpHeaderNames.EXPECT).isEmpty();
    }

    /** Returns whether the request is whole. Memory is taken as the body arrives, not as it is announced. */
    boolean add(HttpContent part) {
        requireReadable(part);
        ByteBuf content = part.content();
        int size = bodyBytes + content.readableBytes();
        boolean last = part instanceof LastHttpContent;
        if (size > maxBodyBytes) {
            throw tooLarge();
        }
        if (size > body.length || (last && size < body.length)) {
            body = Arrays.copyOf(
                    body,
                    last
                            ? size
                            : (int) Math.min(
                                    2L * size, Math.max(size, HttpUtil.getContentLength(head, (long) maxBodyBytes))));
        }
        content.getBytes(content.readerIndex(), body, bodyBytes, size - bodyBytes);
        bodyBytes = size;
        return last;
    }

    Exchange toExchange() {
        if (!METHODS.contains(method())) {
            throw new Problem(501, "wrong-method", "this server does not know that method");
        }
        return Exchange.of(method(), originForm(head.uri()), head.headers(), body);
    }

    String method() {
        return head.method().name();
    }

    boolean isHead() {
        return head.method().equals(HttpMethod.HEAD);
    }

    boolean isHttp10() {
        return head.protocolVersion().minorVersion() == 0;
    }

    boolean keepsAlive() {
        HttpHeaders headers = head.headers();
        return !headers.containsValue(HttpHeaderNames.CONNECTION, "close", true)
                && (!isHttp10() || headers.containsValue(HttpHeaderNames.CONNECTION, "keep-alive", true));
    }

    // A proxy may send the whole URL.
    private String originForm(String target) {
        if (target.startsWith("/")) {
            return target;
        }
        if (target.equals("*") && head.method().equals(HttpMethod.OPTIONS)) {
            throw Problem.wrongMethod("GET, HEAD, PUT, DELETE, POST");
        }
        int host = target.indexOf("://") + 3;
        String scheme = target.substring(0, Math.max(0, host - 3));
        int path = host;
        while (path < target.length() && "/?".indexOf(target.charAt(path)) < 0) {
            path++;
        }
        if (!(scheme.equalsIgnoreCase("https") || scheme.equalsIgnoreCase("http"))
                || path == host
                || !isHost(target.substring(host, path))) {
            throw Problem.badRequest("the request's target is neither a path nor an HTTP URL");
        }
        return (target.startsWith("/", path) ? "" : "/") + target.substring(path);
    }

    private void checkCodings(HttpHeaders headers) {
        if (!headers.contains(HttpHeaderNames.TRANSFER_ENCODING)) {
            return;
        }
        List<String> codings = members(headers, HttpHeaderNames.TRANSFER_ENCODING);
        if (isHttp10() || codings.isEmpty() || codings.indexOf("chunked") != codings.size() - 1) {
            throw Problem.badRequest("Transfer-Encoding needs HTTP/1.1, and must end with chunked");
        }
        if (codings.size() > 1) {
            throw new Problem(501, "bad-request", "the only transfer coding known here is chunked");
        }
    }

    private Problem tooLarge() {
        return new Problem(413, "too-large", "a body has at most " + maxBodyBytes + " bytes");
    }

    private static void requireReadable(HttpObject part) {
        Throwable cause = part.decoderResult().cause();
        if (cause != null) {
            int status = cause instanceof TooLongHttpLineException && part instanceof HttpRequest ? 414 : 400;
            throw new Problem(
                    cause instanceof TooLongHttpHeaderException ? 431 : status,
                    "bad-request",
                    "the request cannot be read: " + cause.getMessage());
        }
    }

    private static List<String> members(HttpHeaders headers, CharSequence name) {
        return headers.getAll(name).stream()
                .flatMap(line -> Stream.of(line.split(",")))
                .map(member -> member.strip().toLowerCase(Locale.ROOT))
                .filter(member -> !member.isEmpty())
                .toList();
    }

    private static boolean isHost(String text) {
        boolean literal = text.startsWith("[");
        int at = literal ? 1 : 0;
        while (at < text.length() && (isHostCharacter(text.charAt(at)) || (literal && text.charAt(at) == ':'))) {
            at++;
        }
        if (literal && !text.startsWith("]", at++)) {
            return false;
        }
        if (text.startsWith(":", at)) {
            do {
                at++;
            } while (at < text.length() && text.charAt(at) >= '0' && text.charAt(at) <= '9');
        }
        return at == text.length();
    }

    private static boolean isHostCharacter(char sign) {
        return sign < 0x80 && (Character.isLetterOrDigit(sign) || HOST_SIGNS.indexOf(sign) >= 0);
    }
}
