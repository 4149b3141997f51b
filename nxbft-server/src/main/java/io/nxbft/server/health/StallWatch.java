package io.nxbft.server.health;

import io.nxbft.core.host.Finding;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Notices that a request through this member would wait, though the core may count itself active. It looks along the
 * request's way, and names the first stage that has stopped, since all later ones only wait for it.
 */
public final class StallWatch implements Supplier<@Nullable Finding> {
    static final long STALL_MILLIS = 5000;
    static final long BEHIND_MILLIS = 10_000;
    // A stage that hovers at its limit must not send clients to and fro.
    private static final long RECOVERED_MILLIS = 1000;

    /** How long each stage has kept its oldest work waiting. */
    public record Lags(long diskMillis, long protocolMillis, long executorMillis, long repliesMillis) {}

    private final Path data;
    private final Supplier<Lags> lags;
    private String standing = "";

    public StallWatch(Path data, Supplier<Lags> lags) {
        this.data = data;
        this.lags = lags;
    }

    @Override
    public @Nullable Finding get() {
        Finding found = judge(lags.get());
        standing = found == null ? "" : found.subject();
        return found;
    }

    private @Nullable Finding judge(Lags now) {
        if (exceeds("disk-hangs", now.diskMillis, STALL_MILLIS)) {
            return Finding.unready(
                    "disk-hangs",
                    Finding.Cause.DISK,
                    "the disk under " + data + " has kept work waiting for " + now.diskMillis / 1000 + " s",
                    "Check the device and the kernel's log. The member goes on by itself once the disk answers; else replace the disk.");
        }
        if (exceeds("protocol-hangs", now.protocolMillis, STALL_MILLIS)) {
            return Finding.unready(
                    "protocol-hangs",
                    Finding.Cause.PROCESS,
                    "the protocol's thread has not moved for " + now.protocolMillis / 1000 + " s",
                    "Check that the enclave's process runs, that the log is being read, and that the machine has memory and processor time. If it lasts, take a thread dump and restart the replica.");
        }
        if (exceeds("executor-behind", now.executorMillis, BEHIND_MILLIS)) {
            return Finding.unready(
                    "executor-behind",
                    Finding.Cause.APPLICATION,
                    "the application is " + now.executorMillis / 1000 + " s behind the order",
                    "It ends once the application has caught up. If it comes back, lower the load or give this member a faster machine.");
        }
        if (now.executorMillis < RECOVERED_MILLIS && exceeds("not-ordered", now.repliesMillis, BEHIND_MILLIS)) {
            return Finding.unready(
                    "not-ordered",
                    Finding.Cause.PEER,
                    "no request that this member admitted has been answered for " + now.repliesMillis / 1000 + " s",
                    "The others do not hear this member, or cannot go on. Read their status, and check the network from here to them.");
        }
        return null;
    }

    private boolean exceeds(String subject, long lagMillis, long limitMillis) {
        return lagMillis >= (standing.equals(subject) ? RECOVERED_MILLIS : limitMillis);
    }
}
