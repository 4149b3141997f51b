package io.nxbft.server.health;

import io.nxbft.core.host.Finding;
import io.nxbft.server.net.Warnings;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * All that is wrong with one replica. Readiness, admission, the status, the metrics and the log all follow from this, so
 * they cannot disagree. Any thread may use it.
 */
public final class Findings {
    private static final Logger LOG = LoggerFactory.getLogger(Findings.class);
    private static final int MAX_WARNINGS = 256;
    private static final int MAX_DETAIL_CHARS = 1000;

    private final String member;
    private final Warnings log = new Warnings(LOG);
    private final Map<String, Finding> standing = new LinkedHashMap<>();
    private final Set<String> logged = new HashSet<>();
    private final List<Probe> probes = new CopyOnWriteArrayList<>();
    private volatile Runnable onChange = () -> {};
    private volatile boolean blocked;

    public Findings(String member) {
        this.member = member;
    }

    /** Shows and logs a finding, until its subject is cleared. */
    public void raise(Finding found) {
        Finding finding = printable(found);
        boolean fresh;
        synchronized (this) {
            if (!finding.blocking() && standing.size() >= MAX_WARNINGS && !standing.containsKey(finding.subject())) {
                return;
            }
            Finding before = standing.put(finding.subject(), finding);
            fresh = before == null || before.blocking() != finding.blocking();
        }
        if (fresh) {
            update();
            announce(finding);
        }
    }

    public void clear(String subject) {
        boolean wasLogged;
        synchronized (this) {
            if (standing.remove(subject) == null) {
                return;
            }
            wasLogged = logged.remove(subject);
        }
        update();
        if (wasLogged) {
            LOG.info("{} no longer reports {}", member, subject);
        }
    }

    /**
     * Asks a check a few times a second, and shows its finding for as long as it gives one. This suits a part that may
     * hang, and so cannot speak for itself. The check must not block.
     */
    public void watch(Supplier<@Nullable Finding> check) {
        probes.add(new Probe(check));
    }

    /** Runs the checks. One thread calls this. */
    public void poll() {
        probes.forEach(Probe::run);
    }

    /** Sets what to run, on any thread, when {@link #isBlocked} may have changed. */
    public void whenChanged(Runnable action) {
        onChange = action;
    }

    public boolean isBlocked() {
        return blocked;
    }

    /** The oldest comes first, since it is the likeliest cause of the others. */
    public synchronized List<Finding> standing() {
        return List.copyOf(standing.values());
    }

    private void update() {
        synchronized (this) {
            blocked = standing.values().stream().anyMatch(Finding::blocking);
        }
        onChange.run();
    }

    private void announce(Finding finding) {
        String text =
                member + (finding.blocking() ? " is not ready: " : ": ") + finding.detail() + ". " + finding.remedy();
        if (log.warn(finding.subject() + finding.blocking(), text)) {
            synchronized (this) {
                if (standing.containsKey(finding.subject())) {
                    logged.add(finding.subject());
                }
            }
        }
    }

    // The detail may quote a peer or an application.
    private static Finding printable(Finding finding) {
        String detail = finding.detail().substring(0, Math.min(finding.detail().length(), MAX_DETAIL_CHARS));
        return new Finding(
                finding.subject(),
                finding.cause(),
                finding.blocking(),
                detail.replaceAll("\\p{Cntrl}", " "),
                finding.remedy());
    }

    private final class Probe {
        private final Supplier<@Nullable Finding> check;
        private @Nullable Finding last;

        Probe(Supplier<@Nullable Finding> check) {
            this.check = check;
        }

        void run() {
            Finding found = check.get();
            if (found != null && !found.equals(last)) {
                raise(found);
            }
            if (last != null && (found == null || !found.subject().equals(last.subject()))) {
                clear(last.subject());
            }
            last = found;
        }
    }
}
