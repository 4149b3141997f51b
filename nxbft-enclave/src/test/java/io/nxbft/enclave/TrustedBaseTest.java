package io.nxbft.enclave;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.api.Principal;
import io.nxbft.enclave.nitro.NitroMain;
import io.nxbft.enclave.sgx.SgxMain;
import io.nxbft.internal.crypto.Digest;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Finds all that each platform's main can reach, lists it in {@code target/trusted-base-*.txt}, and keeps it small. */
class TrustedBaseTest {

    private static final Map<String, Set<String>> USES = new HashMap<>();

    /** A measured enclave, with the most lines that it may have, and the packages and libraries that are its alone. */
    enum Image {
        SGX(SgxMain.class, 4665, "io.nxbft.enclave.sgx.", "io.nxbft.enclave.dcap."),
        NITRO(NitroMain.class, 4300, "io.nxbft.enclave.nitro.", "com.fasterxml.jackson.dataformat.cbor.");

        final Class<?> main;
        final int maxLines;
        final List<String> exclusive;

        Image(Class<?> main, int maxLines, String... exclusive) {
            this.maxLines = maxLines;
            this.main = main;
            this.exclusive = List.of(exclusive);
        }

        Set<String> reached() {
            Set<String> reached = new TreeSet<>();
            Deque<String> open = new ArrayDeque<>(List.of(main.getName()));
            for (String name = open.poll(); name != null; name = open.poll()) {
                if (reached.add(name)) {
                    open.addAll(USES.getOrDefault(name, Set.of()));
                }
            }
            return reached;
        }

        List<String> own() {
            return reached().stream().filter(USES::containsKey).toList();
        }

        List<String> foreign() {
            return reached().stream().filter(name -> !USES.containsKey(name)).toList();
        }
    }

    @BeforeAll
    static void followReferences() throws Exception {
        StringWriter report = new StringWriter();
        PrintWriter out = new PrintWriter(report);
        int status = ToolProvider.findFirst("jdeps")
                .orElseThrow()
                .run(
                        out,
                        out,
                        "-verbose:class",
                        "-filter:none",
                        origin(Enclave.class),
                        origin(Digest.class),
                        origin(Principal.class));
        assertThat(status).as(report.toString()).isZero();

        report.toString()
                .lines()
                .map(line -> line.strip().replaceAll("\\$\\S*", "").split("\\s+"))
                .filter(words -> words.length > 2 && words[1].equals("->"))
                .forEach(words ->
                        USES.computeIfAbsent(words[0], name -> new HashSet<>()).add(words[2]));
    }

    @ParameterizedTest
    @EnumSource
    void itIsShortEnoughToAudit(Image image) throws IOException {
        List<String> listing = new ArrayList<>();
        int total = 0;
        for (String name : image.own()) {
            String module = name.startsWith("io.nxbft.enclave.") ? "nxbft-enclave" : "nxbft-wire";
            int lines = Files.readAllLines(Path.of("..", module, "src/main/java", name.replace('.', '/') + ".java"))
                    .size();
            listing.add("%5d %s".formatted(lines, name));
            total += lines;
        }
        listing.add(
                "%5d lines in %d files, which use:".formatted(total, image.own().size()));
        image.foreign().stream()
                .filter(name -> !name.startsWith("java."))
                .forEach(name -> listing.add("      " + name));
        Files.write(Path.of("target/trusted-base-" + image.name().toLowerCase(Locale.ROOT) + ".txt"), listing);

        assertThat(image.own()).contains(TrustedEnclave.class.getName());
        assertThat(total).isLessThanOrEqualTo(image.maxLines);
    }

    @ParameterizedTest
    @EnumSource
    void itHoldsTheCodeOfItsOwnPlatformAlone(Image image) {
        for (Image other : Image.values()) {
            for (String prefix : other.exclusive) {
                assertThat(image.reached().stream().anyMatch(name -> name.startsWith(prefix)))
                        .as(prefix)
                        .isEqualTo(other == image);
            }
        }
        assertThat(image.own()).doesNotContain(SoftwarePlatform.class.getName());
    }

    @ParameterizedTest
    @EnumSource
    void itHoldsNoCodeForRequestsOrApplications(Image image) {
        assertThat(image.own())
                .allMatch(name -> name.matches("io\\.nxbft\\.(enclave|internal\\.(codec|crypto|federation))\\..*"));
    }

    @ParameterizedTest
    @EnumSource
    void itUsesBouncyCastleAndJacksonAndNeitherSocketsNorAClock(Image image) {
        assertThat(image.foreign())
                .allMatch(
                        name -> name.matches(
                                "(java\\.(io|lang|math|nio|security|time|util)|javax\\.crypto"
                                        + "|org\\.bouncycastle\\.(crypto|math|asn1\\.x9)|com\\.fasterxml\\.jackson\\.(core|dataformat\\.cbor)|org\\.jspecify)\\..*"))
                .noneMatch(name -> name.matches(
                        "java\\.(nio\\.channels|security\\.cert|io\\.Object|lang\\.Process|time\\.Clock).*"));
    }

    // The classes without their module's descriptor, or jdeps would want every module that it names.
    private static String origin(Class<?> type) throws Exception {
        Path source =
                Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI());
        return (Files.isDirectory(source) ? source : source.resolveSibling("classes"))
                .resolve("io")
                .toString();
    }
}
