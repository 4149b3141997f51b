package io.nxbft.core.host;

import java.util.Locale;

/**
 * Something that is wrong with a member, and what its operator should do. It shows no request's contents.
 *
 * @param subject a few fixed words, such as {@code disk-hangs}; a finding replaces any other of the same subject
 * @param blocking whether a request through this member would go unanswered, so that it is not ready
 * @param detail what is wrong, as a clause in lower case
 * @param remedy what to do, in whole sentences
 */
public record Finding(String subject, Cause cause, boolean blocking, String detail, String remedy) {
    /** Where to look. Each is a label of a metric, and has an alert. */
    public enum Cause {
        DISK,
        CLOCK,
        APPLICATION,
        PEER,
        /** Folders, keys, certificates, and which federation or member this is. */
        IDENTITY,
        /** The member is on its way in: setting up, fetching, replaying or rejoining. */
        RECOVERY,
        /** The replica's own process: its threads, its memory, its log, or that it is stopping. */
        PROCESS;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public static Finding unready(String subject, Cause cause, String detail, String remedy) {
        return new Finding(subject, cause, true, detail, remedy);
    }

    public static Finding warning(String subject, Cause cause, String detail, String remedy) {
        return new Finding(subject, cause, false, detail, remedy);
    }
}
