package io.nxbft.enclave.nitro;

import io.nxbft.enclave.process.EnclaveServer;
import io.nxbft.enclave.process.Frames;
import io.nxbft.internal.federation.AttestationPolicy;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The Nitro enclave. The relay starts it with the host on its standard streams, and the device on the next two. */
public final class NitroMain {
    private static final String REPLIES = "/proc/self/fd/3";
    private static final String REQUESTS = "/proc/self/fd/4";

    private NitroMain() {}

    public static void main(String[] arguments) throws IOException {
        // Without the relay, these numbers would name the JVM's own files.
        if (!Files.readSymbolicLink(Path.of(REQUESTS)).toString().startsWith("pipe:")) {
            throw new IllegalStateException("only nitro/relay can start this");
        }
        try (FileInputStream replies = new FileInputStream(REPLIES);
                FileOutputStream requests = new FileOutputStream(REQUESTS)) {
            EnclaveServer.run(
                    AttestationPolicy.Kind.NITRO, ignored -> new NitroPlatform(new Frames(replies, requests)));
        }
    }
}
