package io.nxbft.ticketing;

import io.nxbft.api.CommandFailedException;
import io.nxbft.api.Context;
import io.nxbft.api.Principal;
import io.nxbft.api.Snapshot;
import io.nxbft.api.Transaction;
import io.nxbft.api.TypedStateMachine;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Version 1 of the ledger, as a plain state machine. Its maps keep their order, so that a restored replica writes the same snapshot as any other. */
final class Ticketing extends TypedStateMachine<Order, Outcome> {
    private record Journey(String carrier, int zone, Instant start) {}

    // Oldest first, since agreed time never goes back.
    private final Map<Card, Journey> journeys = new LinkedHashMap<>();
    private final Map<Card, Long> spentToday = new LinkedHashMap<>();
    private final Map<String, Long> balances = new TreeMap<>();
    private long today;
    private long fares;
    private long unfinished;

    Ticketing() {
        super(Order.CODEC, Outcome.CODEC);
    }

    @Override
    protected void validate(Order order, Principal sender) {
        Tariff.checkZone(order);
    }

    @Override
    protected Outcome apply(Order order, Context context) {
        // A faulty member could have skipped the check.
        validate(order, context.principal());
        Tariff tariff = Tariff.of(context.version());
        passTime(context.time(), tariff);
        if (!(order instanceof Order.Tap tap)) {
            return new Outcome(fares, unfinished, balances);
        }
        String carrier = context.principal().operator();
        Journey open = journeys.remove(tap.card());
        if (tap.entering()) {
            journeys.put(tap.card(), new Journey(carrier, tap.zone(), context.time()));
            return Outcome.charged(open == null ? 0 : closeUnfinished(tap.card(), open, tariff));
        }
        if (open == null) {
            throw new CommandFailedException("this card has no open journey");
        }
        return Outcome.charged(charge(tap.card(), tariff.fare(open.zone, tap.zone()), open.carrier, carrier));
    }

    // There are no timers. Each order first catches up with what agreed time has brought about.
    private void passTime(Instant now, Tariff tariff) {
        for (Iterator<Map.Entry<Card, Journey>> open = journeys.entrySet().iterator(); open.hasNext(); ) {
            Map.Entry<Card, Journey> oldest = open.next();
            Instant due = oldest.getValue().start.plus(tariff.longestJourney());
            if (due.isAfter(now)) {
                break;
            }
            beginDay(tariff.dayOf(due));
            closeUnfinished(oldest.getKey(), oldest.getValue(), tariff);
            open.remove();
        }
        beginDay(tariff.dayOf(now));
    }

    private void beginDay(long day) {
        if (day != today) {
            today = day;
            spentToday.clear();
        }
    }

    private long closeUnfinished(Card card, Journey journey, Tariff tariff) {
        unfinished++;
        return charge(card, tariff.highestFare(), journey.carrier, journey.carrier);
    }

    // The issuer pays exactly what the two carriers get, odd cent included, so the balances always sum to zero.
    private long charge(Card card, long fare, String firstCarrier, String lastCarrier) {
        long cents = Math.min(fare, Tariff.DAILY_CAP - spentToday.getOrDefault(card, 0L));
        spentToday.merge(card, cents, Long::sum);
        balances.merge(card.issuer(), -cents, Long::sum);
        balances.merge(firstCarrier, cents - cents / 2, Long::sum);
        balances.merge(lastCarrier, cents / 2, Long::sum);
        fares += cents;
        return cents;
    }

    @Override
    public Snapshot snapshot() {
        List<Long> totals = List.of(today, fares, unfinished);
        Map<Card, Journey> open = new LinkedHashMap<>(journeys);
        Map<Card, Long> spent = new LinkedHashMap<>(spentToday);
        Map<String, Long> owed = new TreeMap<>(balances);
        return stream -> {
            Writer out = new OutputStreamWriter(stream, StandardCharsets.UTF_8);
            line(out, "totals", totals.get(0), totals.get(1), totals.get(2));
            for (Map.Entry<Card, Journey> entry : open.entrySet()) {
                Journey journey = entry.getValue();
                line(
                        out,
                        "journey",
                        entry.getKey().issuer(),
                        entry.getKey().number(),
                        journey.carrier,
                        journey.zone,
                        journey.start);
            }
            for (Map.Entry<Card, Long> entry : spent.entrySet()) {
                line(out, "spent", entry.getKey().issuer(), entry.getKey().number(), entry.getValue());
            }
            for (Map.Entry<String, Long> entry : owed.entrySet()) {
                line(out, "balance", entry.getKey(), entry.getValue());
            }
            out.flush();
        };
    }

    @Override
    public void restore(InputStream stream) throws IOException {
        List.of(journeys, spentToday, balances).forEach(Map::clear);
        BufferedReader in = new BufferedReader(new InputStreamReader(stream, StandardCharsets.UTF_8));
        for (String line = in.readLine(); line != null; line = in.readLine()) {
            String[] words = line.split(" ", -1);
            switch (words[0]) {
                case "totals" -> {
                    today = Long.parseLong(words[1]);
                    fares = Long.parseLong(words[2]);
                    unfinished = Long.parseLong(words[3]);
                }
                case "journey" ->
                    journeys.put(
                            new Card(words[1], words[2]),
                            new Journey(words[3], Integer.parseInt(words[4]), Instant.parse(words[5])));
                case "spent" -> spentToday.put(new Card(words[1], words[2]), Long.parseLong(words[3]));
                case "balance" -> balances.put(words[1], Long.parseLong(words[2]));
                default -> throw new IOException("the snapshot has an unknown line: " + words[0]);
            }
        }
    }

    /** Hands all over to version 2. */
    void moveInto(Transaction tx) {
        journeys.forEach((card, journey) -> TicketingService.open(
                card, new TicketingService.Journey(journey.carrier, journey.zone, journey.start), tx));
        spentToday.forEach(
                (card, cents) -> tx.put(TicketingService.SPENDING, card, new TicketingService.Spending(today, cents)));
        balances.forEach((operator, cents) -> tx.put(TicketingService.BALANCES, operator, cents));
        tx.put(TicketingService.TOTALS, TicketingService.Total.FARES, fares);
        tx.put(TicketingService.TOTALS, TicketingService.Total.UNFINISHED, unfinished);
    }

    private static void line(Writer out, Object... words) throws IOException {
        out.write(Stream.of(words).map(String::valueOf).collect(Collectors.joining(" ", "", "\n")));
    }
}
