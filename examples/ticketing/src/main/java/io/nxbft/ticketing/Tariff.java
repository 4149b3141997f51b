package io.nxbft.ticketing;

import io.nxbft.api.CommandFailedException;
import java.time.Duration;
import java.time.Instant;

/** Prices in cents, and the lengths of a day and of the longest journey. */
public record Tariff(Duration day, Duration longestJourney) {
    public static final int ZONES = 6;
    public static final long DAILY_CAP = 900;

    public static final Tariff REAL = new Tariff(Duration.ofDays(1), Duration.ofHours(3));

    /** Agreed time cannot be sped up, so this one shrinks the day instead. */
    public static final Tariff TIME_LAPSE = new Tariff(Duration.ofSeconds(8), Duration.ofSeconds(1));

    private static final long FIRST_ZONE = 180;
    private static final long FURTHER_ZONE = 65;

    static Tariff of(String version) {
        return version.endsWith("-time-lapse") ? TIME_LAPSE : REAL;
    }

    static void checkZone(Order order) {
        if (order instanceof Order.Tap tap && (tap.zone() < 1 || tap.zone() > ZONES)) {
            throw new CommandFailedException("the zones are 1 to " + ZONES);
        }
    }

    long fare(int fromZone, int toZone) {
        return FIRST_ZONE + FURTHER_ZONE * Math.abs(toZone - fromZone);
    }

    /** For a journey of which only one end is known. */
    long highestFare() {
        return fare(1, ZONES);
    }

    long dayOf(Instant time) {
        return time.toEpochMilli() / day.toMillis();
    }
}
