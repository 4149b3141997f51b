package io.nxbft.server.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.Version;
import io.nxbft.api.StateMachine;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.Logger;

class ApplicationLoaderTest {
    private static final ClassLoader SERVER = ApplicationLoaderTest.class.getClassLoader();

    @TempDir
    Path folder;

    @Test
    void aBundledLibraryIsTheApplicationsOwnButTheApiAndLoggingAreShared() throws Exception {
        try (ApplicationLoader loader =
                new ApplicationLoader(jarOf(JsonFactory.class, StateMachine.class, Logger.class, Path.class), SERVER)) {
            assertThat(loader.loadClass(JsonFactory.class.getName()).getClassLoader())
                    .isSameAs(loader);
            assertThat(loader.getResource(file(JsonFactory.class))).asString().contains("application.jar");
            for (Class<?> shared : List.of(StateMachine.class, Logger.class, Path.class)) {
                assertThat(loader.loadClass(shared.getName())).isSameAs(shared);
            }
        }
    }

    @Test
    void aJarWithoutLibrariesUsesTheServers() throws Exception {
        try (ApplicationLoader loader = new ApplicationLoader(jarOf(), SERVER)) {
            assertThat(loader.loadClass(JsonFactory.class.getName())).isSameAs(JsonFactory.class);
            assertThatThrownBy(() -> loader.loadClass("no.Such")).isInstanceOf(ClassNotFoundException.class);
        }
    }

    @Test
    void theRestOfAHalfBundledLibraryLinksToTheBundledHalf() throws Exception {
        try (ApplicationLoader loader = new ApplicationLoader(jarOf(Version.class), SERVER)) {
            Class<?> factory = loader.loadClass(JsonFactory.class.getName());

            Object version =
                    factory.getMethod("version").invoke(factory.getConstructor().newInstance());

            assertThat(version.getClass())
                    .isSameAs(loader.loadClass(Version.class.getName()))
                    .isNotSameAs(Version.class);
        }
    }

    private Path jarOf(Class<?>... classes) throws IOException {
        Path jar = folder.resolve("application.jar");
        try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
            for (Class<?> type : classes) {
                out.putNextEntry(new JarEntry(file(type)));
                try (InputStream in = SERVER.getResourceAsStream(file(type))) {
                    in.transferTo(out);
                }
            }
        }
        return jar;
    }

    private static String file(Class<?> type) {
        return type.getName().replace('.', '/') + ".class";
    }
}
