package io.nxbft.net.config;

import io.netty.channel.ConnectTimeoutException;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslHandshakeTimeoutException;
import io.netty.handler.timeout.ReadTimeoutException;
import io.nxbft.api.ConfigurationException;
import java.io.IOException;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.UnresolvedAddressException;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.security.cert.CertificateException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;

/** Says in an operator's words what the system or a TLS library has thrown. The caller adds the address. */
public final class Failures {
    private record Wording(Pattern raw, String words) {
        Wording(String raw, String words) {
            this(Pattern.compile(raw, Pattern.CASE_INSENSITIVE), words);
        }
    }

    private static final String NO_TLS = "the other side does not speak TLS; check the port";
    private static final String NO_FILE = "it does not exist; check the path";
    private static final String NO_FOLDER = "a part of its path is a file, where a folder must be";
    private static final String NO_RIGHT = "this user has no permission for it; run as the user that owns it";
    private static final String NO_NAME = "its host name is not known; check the name and the name service";
    private static final String NO_ADDRESS = "this machine does not have that address";
    private static final String CLOSED = "the other side closed the connection";

    private static final List<Map.Entry<Class<?>, String>> BY_CLASS = List.of(
            Map.entry(NoSuchFileException.class, NO_FILE),
            Map.entry(
                    FileAlreadyExistsException.class,
                    "it exists already, and nothing is ever overwritten; choose another place"),
            Map.entry(AccessDeniedException.class, NO_RIGHT),
            Map.entry(NotDirectoryException.class, NO_FOLDER),
            Map.entry(DirectoryNotEmptyException.class, "it is a folder that is not empty"),
            Map.entry(UnknownHostException.class, NO_NAME),
            Map.entry(UnresolvedAddressException.class, NO_NAME),
            Map.entry(ConnectTimeoutException.class, "nothing answers there; check the address and any firewall"),
            Map.entry(SslHandshakeTimeoutException.class, "the other side did not finish the TLS handshake in time"),
            Map.entry(NotSslRecordException.class, NO_TLS),
            Map.entry(ReadTimeoutException.class, "the other side has been silent for too long"),
            Map.entry(TimeoutException.class, "it does not answer"),
            Map.entry(ClosedChannelException.class, CLOSED));

    // The JDK and BoringSSL name the same alerts, in different cases.
    private static final List<Wording> TLS = List.of(
            new Wording(
                    "PEER_DID_NOT_RETURN_A_CERTIFICATE|Empty .*certificate chain|peer not (authenticated|verified)",
                    "the other side showed no certificate"),
            new Wording("certificate_required", "the other side wants a certificate, and got none that it takes"),
            new Wording(
                    "certificate_expired",
                    "the other side finds this certificate expired; renew it, or check both clocks"),
            new Wording(
                    "certificate_unknown|bad_certificate|unknown_ca|certificate_revoked|unsupported_certificate|access_denied",
                    "the other side refused this certificate: it is of another federation, of no current member, of the wrong kind for that port, or out of date"),
            new Wording("CERTIFICATE_VERIFY_FAILED", "the other side's certificate is not one of this federation"),
            new Wording(
                    "KEY_VALUES_MISMATCH|decrypt_error|BAD_SIGNATURE|Invalid CertificateVerify",
                    "a certificate does not belong to the key beside it"),
            new Wording("WRONG_VERSION_NUMBER|HTTP_REQUEST|Unrecognized (SSL|record)|plaintext", NO_TLS),
            new Wording(
                    "protocol_version|UNSUPPORTED_PROTOCOL|NO_SHARED_CIPHER|cipher suites in common|is not enabled or supported",
                    "the other side does not speak TLS 1.3"),
            new Wording("bad_record_mac|DECRYPTION_FAILED|Tag mismatch", "data was changed on its way"),
            new Wording("closed", CLOSED));

    private static final List<Wording> SYSTEM = List.of(
            new Wording("Connection refused", "nothing listens there"),
            new Wording("Connection reset|Broken pipe|connection abort", "the other side broke the connection off"),
            new Wording("(Connection|Operation|Read|Connect) timed out", "the other side has stopped answering"),
            new Wording("No route to host|(Network|Host) is (unreachable|down)", "the network has no way there"),
            new Wording("Address already in use", "that port is already in use by another process"),
            new Wording(
                    "assign requested address|Address family not supported|Protocol family unavailable", NO_ADDRESS),
            new Wording("Unresolved address", NO_NAME),
            new Wording("Permission denied|Operation not permitted", "this user has no permission for it"),
            new Wording("Too many open files", "this process may open no more files; raise its limit"),
            new Wording("No space left on device", "the disk is full: it has no space left"),
            new Wording("quota exceeded", "this user's share of the disk is full"),
            new Wording("File too large", "a file has reached the largest size that this process may write"),
            new Wording("Read-only file system", "the disk is mounted read-only"),
            new Wording(
                    "Input/output error|Structure needs cleaning|Stale (NFS )?file handle|No such device",
                    "the disk reports a fault; read the kernel's log"),
            new Wording("No such file or directory", NO_FILE),
            new Wording("Not a directory", NO_FOLDER),
            new Wording("Is a directory", "it is a folder, where a file must be"),
            new Wording("Illegal seek", "it is not an ordinary file"),
            new Wording("File name too long", "its name is longer than the system allows"),
            new Wording("Too many levels of symbolic links", "its links lead in a circle"),
            new Wording("Device or resource busy", "it is a mount point, or otherwise in use"),
            new Wording("cross-device link", "it is on another file system"),
            new Wording("Cannot allocate memory|No buffer space", "the machine is out of memory"));

    private Failures() {}

    /** The cause, after the file's name if the failure knows one. */
    public static String describe(Throwable failure) {
        Throwable root = root(failure);
        return root instanceof FileSystemException named && named.getFile() != null
                ? named.getFile() + ": " + reason(root)
                : reason(root);
    }

    /** The cause alone. */
    public static String reason(Throwable failure) {
        Throwable root = root(failure);
        for (Map.Entry<Class<?>, String> known : BY_CLASS) {
            if (known.getKey().isInstance(root)) {
                return known.getValue();
            }
        }
        String raw = Objects.requireNonNullElse(
                root instanceof FileSystemException named ? named.getReason() : root.getMessage(),
                root.getClass().getSimpleName());
        if (root instanceof SSLException || raw.contains("OPENSSL_internal")) {
            return find(TLS, raw, "the TLS handshake or a TLS record failed");
        }
        if (!(root instanceof IOException)) {
            return raw;
        }
        boolean ofSocket =
                root instanceof SocketException || root.getClass().getName().startsWith("io.netty.");
        return find(SYSTEM, raw, ofSocket ? "the system refused a network operation" : raw);
    }

    /** Whether binding failed because no interface has the address, which may change. */
    public static boolean lacksAddress(Throwable failure) {
        return reason(failure).equals(NO_ADDRESS);
    }

    private static String find(List<Wording> wordings, String raw, String otherwise) {
        return wordings.stream()
                .filter(wording -> wording.raw.matcher(raw).find())
                .map(Wording::words)
                .findFirst()
                .orElse(otherwise);
    }

    // The deepest cause names what went wrong, unless one above it is in our words already.
    private static Throwable root(Throwable failure) {
        Throwable root = failure;
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            root = cause.getMessage() != null
                            || root.getMessage() == null
                            || root.getMessage().equals(cause.toString())
                    ? cause
                    : root;
            if (cause instanceof CertificateException || cause instanceof ConfigurationException) {
                break;
            }
        }
        return root;
    }
}
