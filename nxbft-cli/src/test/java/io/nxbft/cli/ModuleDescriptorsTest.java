package io.nxbft.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaClass;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Nothing is compiled against the module descriptors, so this holds them to what the classes use of each other. */
class ModuleDescriptorsTest {
    private static final Map<String, String> DESCRIPTORS = Stream.of(
                    "api", "wire", "enclave", "core", "net", "client", "state", "kv", "server", "sim")
            .collect(Collectors.toMap(module -> module, ModuleDescriptorsTest::read));

    @Test
    void eachLibraryReadsWhatItUsesAndIsAllowedTo() {
        Set<String> missing = new TreeSet<>();
        int checked = 0;
        for (JavaClass type : ArchitectureTest.CLASSES) {
            for (Dependency use : type.getDirectDependenciesFromSelf()) {
                String user = moduleOf(type);
                JavaClass used = use.getTargetClass().getBaseComponentType();
                String owner = moduleOf(used);
                if (DESCRIPTORS.containsKey(user) && DESCRIPTORS.containsKey(owner) && !user.equals(owner)) {
                    checked++;
                    if (!has(user, "requires (transitive )?nxbft\\." + owner + ";")) {
                        missing.add(user + ": requires nxbft." + owner);
                    }
                    if (!has(owner, "exports " + used.getPackageName() + "(;| to [^;]*nxbft\\." + user + "\\b)")) {
                        missing.add(owner + ": exports " + used.getPackageName() + " to nxbft." + user);
                    }
                }
            }
        }
        assertThat(checked).isPositive();
        assertThat(missing)
                .as("lines that src/main/module/module-info.txt lacks")
                .isEmpty();
    }

    private static String moduleOf(JavaClass type) {
        return type.getPackageName()
                .replaceFirst("^io\\.nxbft\\.(\\w+).*", "$1")
                .replace("internal", "wire");
    }

    private static boolean has(String module, String line) {
        return Pattern.compile(line).matcher(DESCRIPTORS.get(module)).find();
    }

    private static String read(String module) {
        try {
            return Files.readString(Path.of("../nxbft-" + module, "src/main/module/module-info.txt"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
