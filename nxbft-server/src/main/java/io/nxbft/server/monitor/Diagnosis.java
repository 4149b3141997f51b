package io.nxbft.server.monitor;

import io.nxbft.core.Status;
import io.nxbft.core.host.Finding;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The core's status and the host's findings as one verdict. A member that is not active always has a blocking finding.
 *
 * @param findings those that block come first, and the likeliest cause first among them
 */
public record Diagnosis(Status status, List<Finding> findings) {
    /**
     * Judges a replica.
     *
     * @param failure why it has stopped serving, if it has
     */
    public static Diagnosis of(Status core, List<Finding> standing, @Nullable Finding failure) {
        List<Finding> findings = new ArrayList<>();
        if (failure != null) {
            findings.add(failure);
        }
        standing.stream().filter(Finding::blocking).forEach(findings::add);
        boolean blocked = !findings.isEmpty();
        if (failure == null && core.state() != Status.State.ACTIVE) {
            findings.add(ofProtocol(core));
        }
        standing.stream().filter(finding -> !finding.blocking()).forEach(findings::add);
        if (!blocked) {
            return new Diagnosis(core, findings);
        }
        Status.State state = failure != null
                ? Status.State.FAILED
                : core.state() == Status.State.ACTIVE ? heldBackBy(findings.get(0)) : core.state();
        List<String> waitingFor = failure != null ? List.of() : core.waitingFor();
        return new Diagnosis(
                new Status(
                        state,
                        core.epoch(),
                        core.round(),
                        waitingFor,
                        findings.get(0).detail(),
                        core.members()),
                findings);
    }

    /** Why the member is not ready, or null if it is. */
    public @Nullable Finding obstacle() {
        return findings.isEmpty() || !findings.get(0).blocking() ? null : findings.get(0);
    }

    long count(Finding.Cause cause, boolean blocking) {
        return findings.stream()
                .filter(finding -> finding.cause() == cause && finding.blocking() == blocking)
                .count();
    }

    private static Status.State heldBackBy(Finding finding) {
        return finding.cause() == Finding.Cause.RECOVERY ? Status.State.RECOVERING : Status.State.STALLED;
    }

    private static Finding ofProtocol(Status status) {
        List<String> down = status.members().stream()
                .filter(peer -> !peer.live() && status.waitingFor().contains(peer.name()))
                .map(Status.Peer::name)
                .toList();
        if (down.isEmpty()) {
            Finding.Cause cause = status.state() == Status.State.STALLED ? Finding.Cause.PEER : Finding.Cause.RECOVERY;
            return Finding.unready(
                    "protocol",
                    cause,
                    status.detail(),
                    "This normally ends by itself. If it lasts, read the other members' status and logs.");
        }
        String remedy = "Start " + String.join(", ", down) + ", or mend the network to there."
                + (status.state() == Status.State.SETUP
                        ? ""
                        : " If they are running, ask their operators whether this member was removed while it was down, and if so stop it. If a member is gone for good, see 'nxbft recover --help'. If all that this replica knows have left, give it the files of 'nxbft federation export'.");
        return Finding.unready("protocol", Finding.Cause.PEER, status.detail(), remedy);
    }
}
