package io.nxbft.server.enclave;

import io.nxbft.api.ConfigurationException;
import io.nxbft.enclave.process.EnclaveMain;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.SigningKey;
import java.io.File;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.security.CodeSource;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Runs the enclave's main class on the JVM and from the jars that run this replica. */
final class JavaLauncher {
    // A class of each library that the enclave uses. The native one is optional.
    private static final List<String> LANDMARKS = List.of(
            EnclaveMain.class.getName(),
            Digest.class.getName(),
            "org.bouncycastle.crypto.Signer",
            "com.fasterxml.jackson.core.JsonParser",
            "com.fasterxml.jackson.dataformat.cbor.CBORParser",
            "com.amazon.corretto.crypto.provider.AmazonCorrettoCryptoProvider");

    private JavaLauncher() {}

    static ProcessBuilder launch(String... arguments) {
        return launch(EnclaveMain.class, arguments);
    }

    static ProcessBuilder launch(Class<?> main, String... arguments) {
        String classPath = LANDMARKS.stream()
                .flatMap(JavaLauncher::origin)
                .distinct()
                .collect(Collectors.joining(File.pathSeparator));
        // The work is small and in native code, so a second compiler and more collector threads would only take time.
        ProcessBuilder launch = new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx256m",
                "-Xmn8m",
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-XX:-UsePerfData",
                "-XX:+DisplayVMOutputToStderr",
                "-Xlog:disable",
                "--enable-native-access=ALL-UNNAMED",
                "-Dnxbft.native=" + SigningKey.isNative(),
                "-cp",
                classPath,
                main.getName());
        launch.command().addAll(List.of(arguments));
        // These are meant for the replica, and may name a port or another collector.
        launch.environment().keySet().removeAll(Set.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"));
        return launch;
    }

    private static Stream<String> origin(String className) {
        try {
            CodeSource source = Class.forName(className, false, JavaLauncher.class.getClassLoader())
                    .getProtectionDomain()
                    .getCodeSource();
            if (source == null || !source.getLocation().getProtocol().equals("file")) {
                throw notPlain(className);
            }
            return Stream.of(Path.of(source.getLocation().toURI()).toString());
        } catch (ClassNotFoundException e) {
            return Stream.empty();
        } catch (URISyntaxException e) {
            throw notPlain(className);
        }
    }

    private static ConfigurationException notPlain(String className) {
        return new ConfigurationException(
                className + " is not in a plain jar, so the enclave cannot be started from it;"
                        + " set enclave.command to [\"java\", \"-jar\", \"enclave.jar\", \"software\"]");
    }
}
