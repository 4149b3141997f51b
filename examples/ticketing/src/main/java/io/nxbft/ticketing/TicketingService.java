package io.nxbft.ticketing;

import io.nxbft.api.CommandFailedException;
import io.nxbft.api.ManagedService;
import io.nxbft.api.Predecessor;
import io.nxbft.api.Principal;
import io.nxbft.api.Row;
import io.nxbft.api.Table;
import io.nxbft.api.Timer;
import io.nxbft.api.Topic;
import io.nxbft.api.Transaction;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The shared ledger. The version that the operators agree on picks the tariff. Version 1 was the plain state machine
 * {@link Ticketing}, which stays so that a federation that runs it can go on, and move here by vote.
 */
public final class TicketingService extends ManagedService<Order, Outcome> {
    /** A fare, as the back offices of the card's issuer and of both carriers hear of it. */
    public record Charge(Card card, long cents, String firstCarrier, String lastCarrier) {
        boolean concerns(String operator) {
            return List.of(card.issuer(), firstCarrier, lastCarrier).contains(operator);
        }
    }

    record Journey(String carrier, int zone, Instant start) {}

    record Spending(long day, long cents) {}

    enum Total {
        FARES,
        UNFINISHED
    }

    public static final Topic<Charge> CHARGES = Topic.of("charges", Charge.class)
            .visibleIf(
                    (charge, follower) -> charge.concerns(follower.principal().operator()));

    static final String TIME_LAPSE = "2-time-lapse";
    static final Table<Card, Journey> JOURNEYS = Table.of("journeys", Card.class, Journey.class);
    static final Table<Card, Spending> SPENDING = Table.of("spending", Card.class, Spending.class);
    static final Table<String, Long> BALANCES = Table.of("balances", String.class, Long.class);
    static final Table<Total, Long> TOTALS = Table.of("totals", Total.class, Long.class);

    private static final Timer<Card> NO_CHECK_OUT = Timer.of("no-check-out", Card.class, TicketingService::runOut);

    public TicketingService() {
        super("ticketing", Order.class, Outcome.class, JOURNEYS, SPENDING, BALANCES, TOTALS, NO_CHECK_OUT, CHARGES);
    }

    @Override
    public Set<String> versions() {
        return Set.of("1", "1-time-lapse", "2", TIME_LAPSE);
    }

    @Override
    public Optional<Predecessor<?>> predecessor() {
        return Optional.of(new Predecessor<>(Set.of("1", "1-time-lapse"), Ticketing::new, Ticketing::moveInto));
    }

    @Override
    public void check(Order order, Principal sender) {
        Tariff.checkZone(order);
    }

    @Override
    public Outcome execute(Order order, Transaction tx) {
        // A faulty member could have skipped the check.
        Tariff.checkZone(order);
        if (!(order instanceof Order.Tap tap)) {
            return settle(tx);
        }
        String carrier = tx.principal().operator();
        Optional<Journey> open = close(tap.card(), tx);
        if (tap.entering()) {
            open(tap.card(), new Journey(carrier, tap.zone(), tx.time()), tx);
            return Outcome.charged(open.map(journey -> chargeUnfinished(tap.card(), journey, tx.time(), tx))
                    .orElse(0L));
        }
        Journey journey = open.orElseThrow(() -> new CommandFailedException("this card has no open journey"));
        long fare = Tariff.of(tx.version()).fare(journey.zone, tap.zone());
        return Outcome.charged(charge(new Charge(tap.card(), fare, journey.carrier, carrier), tx.time(), tx));
    }

    static void open(Card card, Journey journey, Transaction tx) {
        tx.put(JOURNEYS, card, journey);
        tx.schedule(NO_CHECK_OUT, card, end(journey, tx));
    }

    private static Optional<Journey> close(Card card, Transaction tx) {
        Optional<Journey> open = tx.get(JOURNEYS, card);
        tx.delete(JOURNEYS, card);
        tx.cancel(NO_CHECK_OUT, card);
        return open;
    }

    private static void runOut(Card card, Transaction tx) {
        Journey journey = close(card, tx).orElseThrow();
        chargeUnfinished(card, journey, end(journey, tx), tx);
    }

    private static Instant end(Journey journey, Transaction tx) {
        return journey.start.plus(Tariff.of(tx.version()).longestJourney());
    }

    private static long chargeUnfinished(Card card, Journey journey, Instant time, Transaction tx) {
        add(TOTALS, Total.UNFINISHED, 1, tx);
        return charge(
                new Charge(card, Tariff.of(tx.version()).highestFare(), journey.carrier, journey.carrier), time, tx);
    }

    // The issuer pays exactly what the two carriers get, odd cent included, so the balances always sum to zero.
    private static long charge(Charge uncapped, Instant time, Transaction tx) {
        Card card = uncapped.card;
        long day = Tariff.of(tx.version()).dayOf(time);
        long spent = tx.get(SPENDING, card)
                .filter(last -> last.day == day)
                .map(Spending::cents)
                .orElse(0L);
        long cents = Math.min(uncapped.cents, Tariff.DAILY_CAP - spent);
        tx.put(SPENDING, card, new Spending(day, spent + cents));
        add(BALANCES, card.issuer(), -cents, tx);
        add(BALANCES, uncapped.firstCarrier, cents - cents / 2, tx);
        add(BALANCES, uncapped.lastCarrier, cents / 2, tx);
        add(TOTALS, Total.FARES, cents, tx);
        tx.emit(CHARGES, new Charge(card, cents, uncapped.firstCarrier, uncapped.lastCarrier));
        return cents;
    }

    private static Outcome settle(Transaction tx) {
        return new Outcome(
                tx.get(TOTALS, Total.FARES).orElse(0L),
                tx.get(TOTALS, Total.UNFINISHED).orElse(0L),
                tx.scan(BALANCES).stream().collect(Collectors.toMap(Row::key, Row::value)));
    }

    private static <K> void add(Table<K, Long> table, K key, long amount, Transaction tx) {
        tx.put(table, key, tx.get(table, key).orElse(0L) + amount);
    }
}
