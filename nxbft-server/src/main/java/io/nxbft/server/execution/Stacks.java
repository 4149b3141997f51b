package io.nxbft.server.execution;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Looks at another thread's stack. {@link Thread#getStackTrace} stops the whole JVM for minutes on a million frames. */
final class Stacks {
    private static final int FRAMES = 32;

    private Stacks() {}

    static List<StackTraceElement> top(@Nullable Thread thread) {
        ThreadInfo info =
                thread == null ? null : ManagementFactory.getThreadMXBean().getThreadInfo(thread.getId(), FRAMES);
        return info == null ? List.of() : List.of(info.getStackTrace());
    }
}
