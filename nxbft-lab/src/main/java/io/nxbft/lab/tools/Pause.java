package io.nxbft.lab.tools;

import io.nxbft.cli.Failure;
import java.util.concurrent.TimeUnit;

/** Lets a load run. */
public final class Pause {
    private Pause() {}

    public static void seconds(double seconds) {
        try {
            TimeUnit.MICROSECONDS.sleep((long) (1e6 * seconds));
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failure("it was interrupted");
        }
    }
}
