package io.nxbft.server.net;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;

/** Logs a warning once a minute at most for each subject, so that no peer or client can flood the log. */
public final class Warnings {
    private static final long QUIET_NANOS = TimeUnit.MINUTES.toNanos(1);
    private static final int MAX_SUBJECTS = 256;

    private final Logger log;
    private final Map<String, Long> warnedAtNanos = new HashMap<>();

    public Warnings(Logger log) {
        this.log = log;
    }

    /** Returns whether it was logged. */
    public synchronized boolean warn(String subject, String text) {
        long now = System.nanoTime();
        warnedAtNanos.values().removeIf(at -> now - at > QUIET_NANOS);
        boolean due = warnedAtNanos.size() < MAX_SUBJECTS && warnedAtNanos.putIfAbsent(subject, now) == null;
        if (due) {
            // The text may quote a stranger.
            log.warn("{}", text.replaceAll("\\p{Cntrl}", " "));
        }
        return due;
    }
}
