package io.nxbft.net.config;

import io.nxbft.api.ConfigurationException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;

/** Reads text however an editor saved it, and writes it without overwriting or exposing anything by accident. */
public final class TextFiles {
    private static final int MAX_BYTES = 64 << 20;

    private TextFiles() {}

    public static String read(Path file) {
        byte[] bytes;
        try {
            if (Files.size(file) > MAX_BYTES) {
                throw new ConfigurationException(file + " is larger than 64 MiB, so it is not the right file");
            }
            bytes = Files.readAllBytes(file);
        } catch (IOException e) {
            throw failure("read", file, e);
        }
        Charset charset = charsetOf(bytes);
        CharBuffer text = CharBuffer.allocate(bytes.length);
        boolean wrong =
                charset.newDecoder().decode(ByteBuffer.wrap(bytes), text, true).isError();
        String decoded = text.flip().toString();
        if (wrong) {
            long line = decoded.chars().filter(character -> character == '\n').count() + 1;
            throw new ConfigurationException(file + ", line " + line + ": not valid " + charset + "; save it as UTF-8");
        }
        return decoded.replaceFirst("^\uFEFF", "").replaceAll("\r\n?", "\n");
    }

    // These files start with an ASCII character, so a zero byte gives UTF-16 away even without a mark.
    private static Charset charsetOf(byte[] bytes) {
        int first = bytes.length < 2 ? 1 : bytes[0] & 0xff;
        int second = bytes.length < 2 ? 1 : bytes[1] & 0xff;
        if (first == 0 || (first == 0xfe && second == 0xff)) {
            return StandardCharsets.UTF_16BE;
        }
        return second == 0 || (first == 0xff && second == 0xfe) ? StandardCharsets.UTF_16LE : StandardCharsets.UTF_8;
    }

    /** Writes a file that must not exist yet. */
    public static void create(Path file, String text) {
        create(file, text, "rw-r--r--");
    }

    /** Writes a file that must not exist yet, and that only its owner can read from the first byte on. */
    public static void createPrivate(Path file, String text) {
        create(file, text, "rw-------");
    }

    /** Replaces a file, all or nothing. */
    public static void replace(Path file, String text) {
        Path temporary = file.resolveSibling(file.getFileName() + "." + UUID.randomUUID() + ".tmp");
        create(temporary, text);
        try {
            Files.move(temporary, file, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw failure("write", file, e);
        }
    }

    private static void create(Path file, String text, String permissions) {
        FileAttribute<?>[] attributes =
                file.getFileSystem().supportedFileAttributeViews().contains("posix")
                        ? new FileAttribute<?>[] {
                            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(permissions))
                        }
                        : new FileAttribute<?>[0];
        try {
            Files.createDirectories(Objects.requireNonNull(file.toAbsolutePath().getParent()));
            try (FileChannel channel = FileChannel.open(
                    file, Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE), attributes)) {
                for (ByteBuffer bytes = StandardCharsets.UTF_8.encode(text); bytes.hasRemaining(); ) {
                    channel.write(bytes);
                }
                channel.force(false);
            }
        } catch (IOException e) {
            throw failure("write", file, e);
        }
    }

    public static ConfigurationException failure(String verb, Path file, IOException cause) {
        return new ConfigurationException("cannot " + verb + " " + file + ": " + Failures.reason(cause), cause);
    }
}
