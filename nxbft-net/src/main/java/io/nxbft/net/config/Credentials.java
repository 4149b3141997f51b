package io.nxbft.net.config;

import io.nxbft.api.ConfigurationException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The files that a client needs. A replica's folder has them too, so an operator needs no other to call. */
public record Credentials(Path federation, Path certificate, Path key) {
    public static Credentials in(Path folder) {
        if (!Files.isDirectory(folder)) {
            throw new ConfigurationException(
                    folder + " is not a folder; name the one with federation.toml, cert.pem and key.pem");
        }
        Path own = folder.resolve(FederationFile.NAME);
        Path shared = folder.toAbsolutePath().normalize().resolveSibling(FederationFile.NAME);
        return new Credentials(
                Files.exists(own) || !Files.exists(shared) ? own : shared,
                folder.resolve("cert.pem"),
                folder.resolve("key.pem"));
    }
}
