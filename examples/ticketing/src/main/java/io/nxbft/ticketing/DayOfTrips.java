package io.nxbft.ticketing;

import io.nxbft.api.Codec;
import io.nxbft.api.CommandFailedException;
import io.nxbft.client.TypedClient;
import io.nxbft.sim.kit.TestFederation;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Three operators, a day of trips in time lapse, and the loss of one operator's replica at noon. */
public final class DayOfTrips {
    private static final int OPERATORS = 3;
    private static final int CARDS = 1500;
    private static final int HOURS = 24;

    private final Random random = new Random(1);
    private final List<TypedClient<Order, Outcome>> gates = new ArrayList<>();
    private int trips;

    private DayOfTrips() {}

    public static void main(String[] arguments) throws InterruptedException {
        System.out.println(
                "Three replicas run in this process, on the software enclave, which does not stop a hostile operator.");
        Outcome settlement = run(System.out::println);
        System.out.printf(
                "%nFares: %,.2f. Journeys closed without a check-out: %,d.%n%n",
                settlement.cents() / 100.0, settlement.unfinished());
        settlement
                .balances()
                .forEach((operator, cents) -> System.out.printf(
                        "  %-10s %s %,10.2f%n", operator, cents < 0 ? "owes" : "gets", Math.abs(cents) / 100.0));
        System.out.printf(
                "  %-15s %,10.2f%n",
                "sum",
                settlement.balances().values().stream()
                                .mapToLong(cents -> cents)
                                .sum()
                        / 100.0);
    }

    static Outcome run(Consumer<String> news) throws InterruptedException {
        // A fare is credited to the operator whose gate sent it, so no operator may send in the name of another.
        try (TestFederation federation = TestFederation.startProven(OPERATORS, new TicketingService())) {
            federation.upgrade(TicketingService.TIME_LAPSE);
            return new DayOfTrips().play(federation, news);
        }
    }

    private Outcome play(TestFederation federation, Consumer<String> news) throws InterruptedException {
        IntStream.range(0, OPERATORS)
                .forEach(operator -> gates.add(
                        federation.client(operator, "gates").typed(Codec.of(Order.class), Codec.of(Outcome.class))));
        gates.forEach(gate -> gate.execute(new Order.Settle()));
        for (int hour = 0; hour < HOURS; hour++) {
            CompletableFuture<?>[] travelling = IntStream.range(0, CARDS)
                    .filter(card -> random.nextInt(6) == 0)
                    .mapToObj(this::trip)
                    .toArray(CompletableFuture<?>[]::new);
            if (hour == HOURS / 2) {
                federation.kill(2);
                news.accept(
                        "12:00  replica-2 is lost, with taps in flight. Its gates carry on through the other replicas.");
            }
            Thread.sleep(Tariff.TIME_LAPSE.day().toMillis() / HOURS);
            CompletableFuture.allOf(travelling).join();
            if (hour % 6 == 5) {
                news.accept(String.format("%02d:00  %,d trips so far", hour + 1, trips));
            }
        }
        // The last open journeys run out meanwhile. Agreed time may trail the clocks by two seconds.
        Thread.sleep(Tariff.TIME_LAPSE.longestJourney().plusSeconds(2).toMillis());
        Outcome settlement = gates.get(0).execute(new Order.Settle());
        federation.awaitAgreement();
        return settlement;
    }

    private CompletableFuture<Outcome> trip(int number) {
        trips++;
        Card card = new Card("replica-" + number % OPERATORS, Integer.toString(number));
        // The first operator runs the busiest lines.
        TypedClient<Order, Outcome> first = gates.get(random.nextInt(OPERATORS + 1) % OPERATORS);
        TypedClient<Order, Outcome> last = gates.get(random.nextInt(OPERATORS));
        Order out = new Order.Tap(false, card, 1 + random.nextInt(Tariff.ZONES));
        CompletableFuture<Outcome> entered = first.submit(new Order.Tap(true, card, 1 + random.nextInt(Tariff.ZONES)));
        boolean forgets = random.nextInt(25) == 0;
        return forgets
                ? entered
                : entered.thenCompose(unused -> last.submit(out)).exceptionally(DayOfTrips::tooLate);
    }

    // On a slow machine a journey can run out before its check-out arrives. It has then been charged already.
    private static Outcome tooLate(Throwable failure) {
        if (failure.getCause() instanceof CommandFailedException) {
            return Outcome.charged(0);
        }
        throw new CompletionException(failure);
    }
}
