package io.nxbft.server.config;

import io.nxbft.api.ConfigurationException;
import io.nxbft.api.Service;
import io.nxbft.internal.federation.Application;
import io.nxbft.internal.kv.BuiltInServices;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Finds the application that a charter names, and refuses code that cannot run it. */
public final class Services {
    private Services() {}

    /** Looks in the jar, then among the built-in applications. */
    public static Service find(String name, @Nullable Path jar) {
        return find(name, jar, true);
    }

    public static Service find(String name, @Nullable Path jar, boolean isolated) {
        List<Service> found = new ArrayList<>();
        try {
            ServiceLoader.load(Service.class, loader(jar, isolated)).forEach(found::add);
        } catch (ServiceConfigurationError | LinkageError e) {
            throw new ConfigurationException("the application in " + jar + " cannot be loaded: " + explain(e), e);
        }
        ServiceLoader.load(BuiltInServices.class, Services.class.getClassLoader())
                .forEach(shipped -> found.addAll(shipped.services()));
        return found.stream()
                .filter(service -> service.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new ConfigurationException(
                        "the federation runs the application '" + name + "', and this replica has only "
                                + found.stream().map(Service::name).toList()
                                + "; set 'jar' under [application] in replica.toml to a jar that lists it in"
                                + " META-INF/services/" + Service.class.getName()));
    }

    public static boolean isBuiltIn(Service service) {
        return ServiceLoader.load(BuiltInServices.class, Services.class.getClassLoader()).stream()
                .anyMatch(shipped -> shipped.get().services().contains(service));
    }

    public static void requireRuns(Service service, Application wanted) {
        if (!service.name().equals(wanted.name()) || !service.versions().contains(wanted.version())) {
            throw new ConfigurationException("the federation runs the application " + wanted + ", but this replica has "
                    + service.name() + " " + String.join(" and ", new TreeSet<>(service.versions()))
                    + "; deploy the federation's version");
        }
    }

    // The loader only says which class it could not make. What the application's own code threw says why.
    private static String explain(Throwable failure) {
        Throwable cause = failure.getCause();
        if (cause == null
                || !(failure instanceof ServiceConfigurationError || failure instanceof ExceptionInInitializerError)) {
            return failure instanceof ServiceConfigurationError
                    ? String.valueOf(failure.getMessage())
                    : failure.toString();
        }
        return (failure.getMessage() == null ? "" : failure.getMessage() + ": ") + explain(cause);
    }

    private static ClassLoader loader(@Nullable Path jar, boolean isolated) {
        ClassLoader own = Services.class.getClassLoader();
        if (jar != null && !Files.exists(jar)) {
            throw new ConfigurationException(jar + " does not exist; check 'jar' in replica.toml");
        }
        if (jar == null) {
            return own;
        }
        try {
            return isolated
                    ? new ApplicationLoader(jar, own)
                    : new URLClassLoader(new URL[] {jar.toUri().toURL()}, own);
        } catch (IOException e) {
            throw new ConfigurationException(jar + " cannot be read as a jar; check 'jar' in replica.toml", e);
        }
    }
}
