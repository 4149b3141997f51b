package io.nxbft.server.config;

import io.nxbft.api.Service;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.jspecify.annotations.Nullable;

/**
 * Loads an application's jar so that the libraries in it come before the server's. The JDK, NxBFT and logging are shared,
 * and what the jar lacks still comes from the server.
 */
public final class ApplicationLoader extends URLClassLoader {
    private static final List<String> SHARED = List.of("io.nxbft.", "org.slf4j.");

    // The server's libraries that come in several jars, of which an application may bundle only some.
    private static final List<String> FAMILIES =
            List.of("com/fasterxml/jackson/", "io/netty/", "io/prometheus/", "org/bouncycastle/");

    static {
        registerAsParallelCapable();
    }

    private final List<String> bundledFamilies;

    ApplicationLoader(Path jar, ClassLoader server) throws IOException {
        super("application", new URL[] {jar.toUri().toURL()}, server);
        bundledFamilies = Files.isDirectory(jar)
                ? FAMILIES.stream()
                        .filter(family -> Files.exists(jar.resolve(family)))
                        .toList()
                : familiesIn(jar);
    }

    /** The context class loader for threads that run a service's code, or null if they can keep theirs. */
    public static @Nullable ClassLoader of(Service service) {
        return service.getClass().getClassLoader() instanceof ApplicationLoader own ? own : null;
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        if (SHARED.stream().anyMatch(name::startsWith)) {
            return super.loadClass(name, resolve);
        }
        synchronized (getClassLoadingLock(name)) {
            Class<?> loaded = findLoadedClass(name);
            if (loaded != null) {
                return loaded;
            }
            String file = name.replace('.', '/') + ".class";
            if (findResource(file) != null && getPlatformClassLoader().getResource(file) == null) {
                return findClass(name);
            }
            return bundledFamilies.stream().anyMatch(file::startsWith)
                    ? copyFromServer(name, file)
                    : getParent().loadClass(name);
        }
    }

    @Override
    public @Nullable URL getResource(String name) {
        URL own = findResource(name);
        return own != null ? own : getParent().getResource(name);
    }

    @Override
    public Enumeration<URL> getResources(String name) throws IOException {
        List<URL> found = new ArrayList<>(Collections.list(findResources(name)));
        found.addAll(Collections.list(getParent().getResources(name)));
        return Collections.enumeration(found);
    }

    // The server's own class would link to the server's part of
    // the family: its Jackson would not see the jar's annotations.
    private Class<?> copyFromServer(String name, String file) throws ClassNotFoundException {
        try (InputStream in = getParent().getResourceAsStream(file)) {
            if (in == null) {
                throw new ClassNotFoundException(name);
            }
            byte[] code = in.readAllBytes();
            return defineClass(name, code, 0, code.length);
        } catch (IOException e) {
            throw new ClassNotFoundException(name, e);
        }
    }

    private static List<String> familiesIn(Path jar) throws IOException {
        try (JarFile file = new JarFile(jar.toFile())) {
            return FAMILIES.stream()
                    .filter(family -> file.stream().map(JarEntry::getName).anyMatch(name -> name.startsWith(family)))
                    .toList();
        }
    }
}
