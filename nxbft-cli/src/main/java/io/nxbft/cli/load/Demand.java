package io.nxbft.cli.load;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The shape of a load.
 *
 * @param clients how many, each with connections of its own
 * @param inFlight over all clients; with a rate, the most
 * @param rate requests a second in an open loop, or 0 for a closed one
 * @param through the member that all requests go to, or null to leave that to the clients
 */
public record Demand(
        int payloadBytes,
        int clients,
        int inFlight,
        double rate,
        boolean http,
        @Nullable String through) {
    private static final int BULK_BYTES = 4 << 20;
    private static final int MAX_BULK_REQUESTS = 131_072;

    /** A closed loop. */
    public static Demand of(int payloadBytes, int clients, int inFlight) {
        return new Demand(payloadBytes, clients, inFlight, 0, false, null);
    }

    /** How many requests in flight keep a system busy that batches them. */
    public static int bulk(int payloadBytes) {
        return Math.max(8, Math.min(MAX_BULK_REQUESTS, BULK_BYTES / Math.max(1, payloadBytes)));
    }

    public Demand at(double perSecond) {
        return new Demand(payloadBytes, clients, inFlight, perSecond, http, through);
    }

    public Demand overHttp() {
        return new Demand(payloadBytes, clients, inFlight, rate, true, through);
    }

    public Demand through(String member) {
        return new Demand(payloadBytes, clients, inFlight, rate, http, member);
    }

    public Demand withInFlight(int requests) {
        return new Demand(payloadBytes, clients, requests, rate, http, through);
    }

    public int inFlightPerClient() {
        return (inFlight + clients - 1) / clients;
    }

    @Override
    public String toString() {
        return (rate > 0
                        ? String.format(Locale.ROOT, "%,.0f offered/s", rate)
                        : String.format(Locale.ROOT, "%,d in flight", inFlight))
                + (clients > 1 ? String.format(Locale.ROOT, " from %,d clients", clients) : "")
                + (http ? " over HTTP" : "")
                + (through == null ? "" : " through " + through);
    }
}
