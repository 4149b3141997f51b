package io.nxbft.server.config;

import io.nxbft.api.ConfigurationException;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.net.config.TextFiles;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.security.MessageDigest;

/** The snapshot of a lost federation that a new one starts from. The founding charter holds its digest. */
public final class Inheritance {
    private Inheritance() {}

    public static Path file(Path federationFile) {
        return federationFile.resolveSibling("federation.snapshot");
    }

    public static Digest digest(Path file) {
        MessageDigest sha256 = Digest.newSha256();
        try (InputStream in = new DigestInputStream(Files.newInputStream(file), sha256)) {
            in.transferTo(OutputStream.nullOutputStream());
            return Digest.finish(sha256);
        } catch (IOException e) {
            throw TextFiles.failure("read", file, e);
        }
    }

    public static InputStream open(Path federationFile, Digest expected) throws IOException {
        Path file = file(federationFile);
        if (!digest(file).equals(expected)) {
            throw new ConfigurationException(
                    file + " is not the snapshot that the federation file names; copy it again");
        }
        return new BufferedInputStream(Files.newInputStream(file), 1 << 16);
    }
}
