package io.nxbft.cli;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("io.nxbft");

    // From the bottom up.
    private static final List<List<String>> MODULES = List.of(
            List.of("io.nxbft.api.."),
            List.of("io.nxbft.internal.."),
            List.of("io.nxbft.enclave.."),
            List.of("io.nxbft.core.."),
            List.of("io.nxbft.net.."),
            List.of("io.nxbft.client.."),
            List.of("io.nxbft.state.."),
            List.of("io.nxbft.server.."),
            List.of("io.nxbft.kv.."),
            List.of("io.nxbft.sim.."),
            List.of("io.nxbft.cli.."),
            List.of("io.nxbft.lab.."));

    @Test
    void dependenciesPointDownOnly() {
        for (int i = 0; i < MODULES.size() - 1; i++) {
            String[] above = MODULES.stream().skip(i + 1).flatMap(List::stream).toArray(String[]::new);
            noClasses()
                    .that()
                    .resideInAnyPackage(MODULES.get(i).toArray(String[]::new))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(above)
                    .allowEmptyShould(true)
                    .check(CLASSES);
        }
    }

    @Test
    void modulesSideBySideKeepApart() {
        keepsOutOf("io.nxbft.net..", "io.nxbft.core..", "io.nxbft.enclave..");
        keepsOutOf("io.nxbft.client..", "io.nxbft.core..", "io.nxbft.enclave..");
        keepsOutOf("io.nxbft.server..", "io.nxbft.client..");
        keepsOutOf("io.nxbft.kv..", "io.nxbft.server..", "io.nxbft.core..", "io.nxbft.net..");
    }

    private static void keepsOutOf(String module, String... others) {
        noClasses()
                .that()
                .resideInAPackage(module)
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(others)
                .check(CLASSES);
    }

    @Test
    void theCoreHasNoThreadsClocksSocketsFilesOrRandomness() {
        noClasses()
                .that()
                .resideInAPackage("io.nxbft.core..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "java.net..",
                        "java.nio.file..",
                        "java.nio.channels..",
                        "java.util.concurrent..",
                        "io.netty..",
                        "org.slf4j..")
                .orShould()
                .dependOnClassesThat()
                .haveNameMatching("java\\.(lang\\.(Thread|System)|time\\.Clock|io\\.File.*|.*Random.*)")
                .orShould()
                .callMethod(Instant.class, "now")
                .check(CLASSES);
    }

    @Test
    void noLibraryEndsTheProcess() {
        noClasses()
                .that()
                .resideInAnyPackage(
                        "io.nxbft.net..", "io.nxbft.client..", "io.nxbft.server..", "io.nxbft.kv..", "io.nxbft.sim..")
                .should()
                .callMethod(System.class, "exit", int.class)
                .check(CLASSES);
    }
}
