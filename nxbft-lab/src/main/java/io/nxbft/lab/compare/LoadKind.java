package io.nxbft.lab.compare;

import java.util.Locale;

/** A kind of load in which systems are compared. */
enum LoadKind {
    /** One or a few clients with thousands of requests in flight. */
    BULK,
    /** Many clients with one request each, on the system's own protocol. */
    CLIENTS,
    /** The same over HTTP with keep-alive. */
    HTTP,
    /** One request at a time. */
    LONE;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
