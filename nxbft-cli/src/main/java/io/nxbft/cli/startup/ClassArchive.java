package io.nxbft.cli.startup;

import io.nxbft.server.config.LocalFederation;
import java.io.BufferedOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;

/** Makes the archive for class-data sharing, which the JVM maps instead of reading, checking and linking thousands of classes. */
public final class ClassArchive {
    private static final String SIGNED_JAR = "bcprov-jdk18on.jar";
    private static final long PATIENCE_SECONDS = 120;

    // JDK 17 crashes while it archives a lambda that touches a class of an old format or from a signed jar.
    private static final List<String> WITHOUT_LAMBDAS = List.of("picocli/", "com/amazon/", "org/bouncycastle/");

    private ClassArchive() {}

    /** The arguments are the folder of the jars, and the archive to write. The copy of BouncyCastle goes beside that. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        Path libraries = Path.of(arguments[0]);
        Path archive = Path.of(arguments[1]);
        Path work = LocalFederation.temporaryFolder();
        Path unfinished =
                archive.resolveSibling("unfinished-" + ProcessHandle.current().pid());
        try {
            Path unsigned = archive.resolveSibling(SIGNED_JAR);
            copyUnsigned(libraries.resolve(SIGNED_JAR), unfinished);
            Files.move(unfinished, unsigned, StandardCopyOption.ATOMIC_MOVE);
            String classPath = unsigned + File.pathSeparator + libraries + File.separator + "*";
            Path list = work.resolve("classes");
            java(
                    work,
                    "-XX:TieredStopAtLevel=1",
                    "-XX:DumpLoadedClassList=" + list,
                    "-cp",
                    classPath,
                    Rehearsal.class.getName(),
                    work.resolve("federation").toString());
            Files.write(
                    list,
                    Files.readAllLines(list).stream()
                            .filter(line -> !line.startsWith("@")
                                    || WITHOUT_LAMBDAS.stream().noneMatch(line::contains))
                            .toList());
            java(
                    work,
                    "-Xshare:dump",
                    "-XX:SharedClassListFile=" + list,
                    "-XX:SharedArchiveFile=" + unfinished,
                    "-cp",
                    classPath);
            Files.move(unfinished, archive, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(unfinished);
            LocalFederation.delete(work);
        }
    }

    // A signed jar's classes cannot be archived, and checking its
    // signature takes as long as the rest of a short command.
    private static void copyUnsigned(Path jar, Path copy) throws IOException {
        try (ZipFile from = new ZipFile(jar.toFile());
                ZipOutputStream to = new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(copy)))) {
            to.setLevel(Deflater.BEST_SPEED);
            to.putNextEntry(new ZipEntry("META-INF/MANIFEST.MF"));
            to.write("Manifest-Version: 1.0\nMulti-Release: true\n".getBytes(StandardCharsets.US_ASCII));
            for (ZipEntry entry : Collections.list(from.entries())) {
                if (!entry.getName().matches("META-INF/[^/]+\\.(MF|SF|RSA|DSA|EC)")) {
                    to.putNextEntry(new ZipEntry(entry.getName()));
                    try (InputStream in = from.getInputStream(entry)) {
                        in.transferTo(to);
                    }
                }
            }
        }
    }

    private static void java(Path folder, String... arguments) throws IOException, InterruptedException {
        ProcessBuilder launch = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString())
                .directory(folder.toFile())
                .inheritIO();
        launch.command().addAll(List.of(arguments));
        Process process = launch.start();
        try {
            if (!process.waitFor(PATIENCE_SECONDS, TimeUnit.SECONDS) || process.exitValue() != 0) {
                throw new IOException("this failed: " + String.join(" ", launch.command()));
            }
        } finally {
            process.destroyForcibly().waitFor();
        }
    }
}
