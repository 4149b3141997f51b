package io.nxbft.cli.startup;

import io.nxbft.internal.crypto.SigningKey;
import io.nxbft.net.connection.Transport;
import io.nxbft.net.tls.Tls;
import java.util.concurrent.CompletableFuture;

/** Loads native libraries on a second processor, while the first goes on with the start. */
public final class Preloader {
    private static volatile CompletableFuture<?> loading = CompletableFuture.completedFuture(true);

    private Preloader() {}

    /** Unpacking and testing the native signatures takes as long as all else that a replica does before it needs them. */
    public static void loadForReplica() {
        inBackground(SigningKey::isNative);
        loadNetwork();
    }

    public static void start() {
        loading = CompletableFuture.runAsync(Preloader::loadNetwork, Preloader::inBackground);
    }

    /** Two threads that initialise the same classes can deadlock. A failure is left for the real use to report. */
    public static void await() {
        loading.handle((done, failure) -> true).join();
    }

    private static void loadNetwork() {
        Transport.channel();
        Tls.isNative();
    }

    private static void inBackground(Runnable task) {
        Thread thread = new Thread(task, "nxbft-preloader");
        thread.setDaemon(true);
        thread.start();
    }
}
