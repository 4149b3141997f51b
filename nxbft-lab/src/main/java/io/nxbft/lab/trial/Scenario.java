package io.nxbft.lab.trial;

import io.nxbft.client.ClientModel;

/** All that is fixed while the offered rate varies. The round trip is what is added between replicas. */
public record Scenario(ProtocolChoice subject, int members, int payloadBytes, int rttMillis, ClientModel model) {
    /** Roughly how long a request may wait for its turn and its decision. A trial must span several of these. */
    public double cycleSeconds() {
        int trips = subject.algorithm() == ProtocolChoice.Algorithm.DAMYSUS ? 2 * members + 3 : 3;
        return trips * rttMillis / 1000.0 + (subject.paper() ? 0.15 : 0);
    }
}
