package io.nxbft.ticketing;

import io.nxbft.api.Codec;
import io.nxbft.api.CommandFailedException;

/** What a gate or a back office sends. The operator is not in it: that is who the sender's certificate says. */
public sealed interface Order {
    /** Version 1's encoding: words with spaces between. Later versions need none of their own. */
    Codec<Order> CODEC = Codec.of(order -> Codec.TEXT.encode(order.text()), bytes -> parse(Codec.TEXT.decode(bytes)));

    String text();

    private static Order parse(String text) {
        String[] words = text.strip().split(" ", -1);
        if (words.length == 1 && words[0].equals("settle")) {
            return new Settle();
        }
        if (words.length != 4 || !words[0].matches("in|out") || !words[3].matches("[0-9]{1,2}")) {
            throw new CommandFailedException("expected 'in ISSUER CARD ZONE', 'out ISSUER CARD ZONE' or 'settle'");
        }
        return new Tap(words[0].equals("in"), new Card(words[1], words[2]), Integer.parseInt(words[3]));
    }

    /** A card at a gate. */
    record Tap(boolean entering, Card card, int zone) implements Order {
        @Override
        public String text() {
            return (entering ? "in " : "out ") + card.issuer() + " " + card.number() + " " + zone;
        }
    }

    /** Asks what each operator gets or owes. */
    record Settle() implements Order {
        @Override
        public String text() {
            return "settle";
        }
    }
}
