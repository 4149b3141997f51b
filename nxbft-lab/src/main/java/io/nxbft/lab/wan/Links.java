package io.nxbft.lab.wan;

import io.nxbft.api.ConfigurationException;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * The network between members.
 *
 * @param rttMillis the round trip of every pair that has none of its own
 * @param uplinkMegabits the most that a member sends to all others in a second, or 0 for no cap
 */
public record Links(int rttMillis, Map<Pair, Integer> exceptions, int uplinkMegabits) {
    public static final int MAX_RTT_MILLIS = 1000;

    private static final Pattern EXCEPTION = Pattern.compile("(\\d{1,2})(?:-(\\d{1,2}))?=(\\d{1,4})");

    /** Two members' numbers, the lower first. */
    public record Pair(int low, int high) {
        static Pair of(int one, int other) {
            return new Pair(Math.min(one, other), Math.max(one, other));
        }
    }

    public Links {
        if (IntStream.concat(
                        IntStream.of(rttMillis), exceptions.values().stream().mapToInt(millis -> millis))
                .anyMatch(millis -> millis < 0 || millis > MAX_RTT_MILLIS)) {
            throw new ConfigurationException("a round trip must be from 0 to " + MAX_RTT_MILLIS + " ms");
        }
        if (uplinkMegabits < 0) {
            throw new ConfigurationException("the uplink's cap cannot be negative");
        }
    }

    public static Links of(int rttMillis) {
        return new Links(rttMillis, Map.of(), 0);
    }

    public Links capped(int megabits) {
        return new Links(rttMillis, exceptions, megabits);
    }

    /** With another round trip for one pair, written {@code 0-1=5}, or for all of one member's links, written {@code 2=150}. */
    public Links with(String text, int members) {
        Matcher parts = EXCEPTION.matcher(text);
        int one = parts.matches() ? Integer.parseInt(parts.group(1)) : members;
        int[] others = one < members && parts.group(2) != null
                ? new int[] {Integer.parseInt(parts.group(2))}
                : IntStream.range(0, members).filter(other -> other != one).toArray();
        if (one >= members || others[0] >= members || others[0] == one) {
            throw new ConfigurationException(
                    "'" + text + "' is no link; write 0-1=MS or 2=MS, with members from 0 to " + (members - 1));
        }
        Map<Pair, Integer> changed = new HashMap<>(exceptions);
        IntStream.of(others).forEach(other -> changed.put(Pair.of(one, other), Integer.parseInt(parts.group(3))));
        return new Links(rttMillis, Map.copyOf(changed), uplinkMegabits);
    }

    public int rttMillis(int one, int other) {
        return exceptions.getOrDefault(Pair.of(one, other), rttMillis);
    }

    public int longestRttMillis() {
        return exceptions.values().stream().reduce(rttMillis, Math::max);
    }

    /** Whether one delay in each receiver can stand for it. */
    public boolean isUniform() {
        return exceptions.isEmpty() && uplinkMegabits == 0;
    }
}
