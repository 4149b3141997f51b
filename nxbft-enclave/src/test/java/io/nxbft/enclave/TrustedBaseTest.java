package io.nxbft.enclave;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.api.Principal;
import io.nxbft.enclave.dcap.Dcap;
import io.nxbft.enclave.process.EnclaveMain;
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
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Finds all that the enclave's main can reach, lists it in {@code target/trusted-base.txt}, and keeps it small. */
class TrustedBaseTest {
    private static final int MAX_LINES = 4300;

    private static final Set<String> OWN = new TreeSet<>();
    private static final Set<String> FOREIGN = new TreeSet<>();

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
        Map<String, Set<String>> uses = new HashMap<>();
        report.toString()
                .lines()
                .map(line -> line.strip().replaceAll("\\$\\S*", "").split("\\s+"))
                .filter(words -> words.length > 2 && words[1].equals("->"))
                .forEach(words ->
                        uses.computeIfAbsent(words[0], name -> new HashSet<>()).add(words[2]));
        Deque<String> open = new ArrayDeque<>(List.of(EnclaveMain.class.getName()));
        for (String name = open.poll(); name != null; name = open.poll()) {
            if ((uses.containsKey(name) ? OWN : FOREIGN).add(name)) {
                open.addAll(uses.getOrDefault(name, Set.of()));
            }
        }
    }

    @Test
    void itIsShortEnoughToAudit() throws IOException {
        List<String> listing = new ArrayList<>();
        int total = 0;
        for (String name : OWN) {
            String module = name.startsWith("io.nxbft.enclave.")
                    ? "nxbft-enclave"
                    : name.startsWith("io.nxbft.api.") ? "nxbft-api" : "nxbft-wire";
            int lines = Files.readAllLines(Path.of("..", module, "src/main/java", name.replace('.', '/') + ".java"))
                    .size();
            listing.add("%5d %s".formatted(lines, name));
            total += lines;
        }
        listing.add("%5d lines in %d files, which use:".formatted(total, OWN.size()));
        FOREIGN.stream().filter(name -> !name.startsWith("java.")).forEach(name -> listing.add("      " + name));
        Files.write(Path.of("target/trusted-base.txt"), listing);

        assertThat(OWN).contains(TrustedEnclave.class.getName(), Dcap.class.getName());
        assertThat(total).isLessThanOrEqualTo(MAX_LINES);
    }

    @Test
    void itHoldsNoCodeForRequestsOrApplications() {
        assertThat(OWN)
                .allMatch(name -> name.matches("io\\.nxbft\\.(enclave|internal\\.(codec|crypto|federation))\\..*")
                        || name.equals(Principal.class.getName()));
    }

    @Test
    void itUsesTwoLibrariesAndNeitherSocketsNorAClock() {
        assertThat(FOREIGN)
                .allMatch(
                        name -> name.matches(
                                "(java\\.(io|lang|math|nio|security|time|util)|javax\\.crypto"
                                        + "|org\\.bouncycastle\\.(crypto|math|asn1\\.x9)|com\\.fasterxml\\.jackson\\.core|org\\.jspecify)\\..*"))
                .noneMatch(name -> name.matches(
                        "java\\.(nio\\.channels|security\\.cert|io\\.Object|lang\\.Process|time\\.Clock).*"));
    }

    private static String origin(Class<?> type) throws Exception {
        return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI())
                .toString();
    }
}
