package io.nxbft.cli.startup;

import io.nxbft.net.connection.Transport;
import io.nxbft.net.tls.Tls;
import java.util.concurrent.CompletableFuture;

/** Sets up TLS and the transport on a second processor, while the first reads the command line. */
public final class Preloader {
    private static volatile CompletableFuture<?> loading = CompletableFuture.completedFuture(true);

    private Preloader() {}

    /** The same on this thread, for one that would otherwise wait for something else. */
    public static void load() {
        Transport.channel();
        Tls.isNative();
    }

    public static void start() {
        loading = CompletableFuture.runAsync(Preloader::load, task -> {
            Thread thread = new Thread(task, "nxbft-preloader");
            thread.setDaemon(true);
            thread.start();
        });
    }

    /** Two threads that initialise the same classes can deadlock. A failure is left for the real use to report. */
    public static void await() {
        loading.handle((done, failure) -> true).join();
    }
}
