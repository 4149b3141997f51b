package io.nxbft.internal.state;

import java.io.IOError;
import java.util.Objects;
import java.util.ServiceConfigurationError;
import java.util.stream.Stream;

/** Tells the failures of this process from those that every replica meets alike. */
public final class LocalFailures {
    private static final int MAX_CAUSES = 16;

    private LocalFailures() {}

    /** Whether it is an error of the JVM, even one that reflection or a library has wrapped. */
    public static boolean include(Throwable thrown) {
        return Stream.iterate(thrown, Objects::nonNull, Throwable::getCause)
                .limit(MAX_CAUSES)
                .anyMatch(cause -> cause instanceof VirtualMachineError
                        || cause instanceof LinkageError
                        || cause instanceof IOError
                        || cause instanceof ServiceConfigurationError);
    }
}
