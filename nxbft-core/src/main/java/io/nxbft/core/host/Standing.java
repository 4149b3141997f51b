package io.nxbft.core.host;

/** What a peer has cost this member, and how slowly it has answered. A new connection does not wipe the slate. */
final class Standing {
    private static final long BURST_MICROS = 100_000;
    private static final long MAX_LAG_MILLIS = 10_000;
    private static final long LAG_HALVES_MILLIS = 10_000;

    private long creditMicros = BURST_MICROS;
    private long creditedAtMillis;
    private long lagMillis;
    private long laggedAtMillis;

    /** Takes the effort from the peer's budget, and returns for how long that is now overdrawn. */
    long spend(long micros, long microsPerMilli, long nowMillis) {
        creditMicros = Math.min(BURST_MICROS, creditMicros + (nowMillis - creditedAtMillis) * microsPerMilli) - micros;
        creditedAtMillis = nowMillis;
        return creditMicros >= 0 ? 0 : 1 + -creditMicros / microsPerMilli;
    }

    // The worst answer counts, and fades only with time, so a few quick ones buy no right to stall again.
    void lagged(long millis, long nowMillis) {
        if (millis >= lagMillis(nowMillis)) {
            lagMillis = Math.min(MAX_LAG_MILLIS, millis);
            laggedAtMillis = nowMillis;
        }
    }

    long lagMillis(long nowMillis) {
        return lagMillis >> Math.min(Long.SIZE - 1, (nowMillis - laggedAtMillis) / LAG_HALVES_MILLIS);
    }
}
