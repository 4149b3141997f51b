package io.nxbft.ticketing;

import io.nxbft.api.Codec;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;

/**
 * What an order is answered with.
 *
 * @param cents for a tap, what the card was charged for it; for a settlement, all fares so far
 * @param unfinished for a settlement, how many journeys were closed without a check-out
 * @param balances for a settlement, what each operator gets, or owes if it is negative
 */
public record Outcome(long cents, long unfinished, Map<String, Long> balances) {
    /** Version 1's encoding. */
    public static final Codec<Outcome> CODEC =
            Codec.of(outcome -> Codec.TEXT.encode(outcome.text()), bytes -> parse(Codec.TEXT.decode(bytes)));

    public Outcome {
        // Sorted, because every replica must give the same bytes.
        balances = Collections.unmodifiableMap(new TreeMap<>(balances));
    }

    static Outcome charged(long cents) {
        return new Outcome(cents, 0, Map.of());
    }

    private String text() {
        StringBuilder text = new StringBuilder().append(cents).append(' ').append(unfinished);
        balances.forEach((operator, balance) ->
                text.append(' ').append(operator).append(' ').append(balance));
        return text.toString();
    }

    private static Outcome parse(String text) {
        String[] words = text.split(" ", -1);
        Map<String, Long> balances = new TreeMap<>();
        for (int i = 2; i < words.length; i += 2) {
            balances.put(words[i], Long.parseLong(words[i + 1]));
        }
        return new Outcome(Long.parseLong(words[0]), Long.parseLong(words[1]), balances);
    }
}
