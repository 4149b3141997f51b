package io.nxbft.ticketing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.api.Codec;
import io.nxbft.api.CommandFailedException;
import io.nxbft.api.Context;
import io.nxbft.api.NotExecutedException;
import io.nxbft.api.Principal;
import io.nxbft.api.StateMachine;
import io.nxbft.client.TypedClient;
import io.nxbft.sim.Simulator;
import io.nxbft.sim.Workload;
import io.nxbft.sim.kit.TestFederation;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.random.RandomGenerator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class TicketingTest {
    private record At(Principal principal, long position, Instant time, String version) implements Context {}

    private static final Codec<Order> ORDERS = Codec.of(Order.class);
    private static final Codec<Outcome> OUTCOMES = Codec.of(Outcome.class);

    private final StateMachine ticketing = new TicketingService().create();

    @Test
    void aJourneyAcrossOperatorsIsPaidByZoneAndShared() {
        send("bus", 0, "in tram 7 1");

        assertThat(send("rail", 1, "out tram 7 2").cents()).isEqualTo(245);
        assertThat(send("bus", 1, "settle").balances()).isEqualTo(Map.of("tram", -245L, "bus", 123L, "rail", 122L));
    }

    @Test
    void theCapHoldsForADay() {
        List<Long> fares = new ArrayList<>();
        for (int hour : new int[] {6, 9, 12, 30}) {
            send("bus", hour, "in bus 7 1");
            fares.add(send("bus", hour, "out bus 7 6").cents());
        }

        assertThat(fares).containsExactly(505L, 395L, 0L, 505L);
    }

    @Test
    void agreedTimeClosesAnUnfinishedJourney() {
        send("bus", 0, "in tram 7 3");

        assertThat(send("bus", 2, "settle").unfinished()).isZero();
        assertThat(send("bus", 3, "settle")).isEqualTo(new Outcome(505, 1, Map.of("tram", -505L, "bus", 505L)));
        assertThatThrownBy(() -> send("bus", 4, "out tram 7 3")).hasMessage("this card has no open journey");
    }

    @Test
    void theSettlementAlwaysSumsToZero() {
        Random random = new Random(1);
        int refused = 0;
        for (int i = 0; i < 5000; i++) {
            try {
                send("operator" + random.nextInt(4), i / 20, tap(random));
            } catch (CommandFailedException e) {
                refused++;
            }
            assertThat(send("bus", i / 20, "settle").balances().values().stream()
                            .mapToLong(cents -> cents)
                            .sum())
                    .isZero();
        }
        assertThat(refused).isBetween(1, 4000);
    }

    @Test
    void itIsDeterministicAndRestoresUnderFaults() {
        Workload first = random -> Codec.TEXT.encode(tap(random));
        Workload second = random -> ORDERS.encode(parse(tap(random)));
        org.assertj.core.api.Assertions.assertThatNoException().isThrownBy(() -> {
            Simulator.check(new TicketingService(), TicketingService.TIME_LAPSE, second, 3);
            Simulator.checkUpgrade(
                    new TicketingService(), "1-time-lapse", first, TicketingService.TIME_LAPSE, second, 2);
        });
    }

    @Test
    void aSnapshotOfVersionOneOpensAndMovesToVersionTwo() throws IOException {
        String released = """
     totals 0 245 0
     journey tram 8 bus 3 1970-01-01T01:00:00Z
     spent tram 7 245
     balance bus 123
     balance rail 122
     balance tram -245
     """;
        ticketing.restore(new ByteArrayInputStream(Codec.TEXT.encode(released)));
        Context before = new At(new Principal("bus", "gate"), 1, Instant.EPOCH.plus(Duration.ofHours(2)), "1");
        assertThat(ticketing.execute(ByteBuffer.wrap(Codec.TEXT.encode("settle")), before))
                .asString()
                .isEqualTo("245 0 bus 123 rail 122 tram -245");
        ByteArrayOutputStream written = new ByteArrayOutputStream();
        ticketing.snapshot().writeTo(written);
        assertThat(written).hasToString(released);

        send("bus", 2, "in tram 7 1");
        send("bus", 2, "out tram 7 6");
        send("bus", 2, "in tram 7 1");
        assertThat(send("bus", 2, "out tram 7 6").cents()).isEqualTo(Tariff.DAILY_CAP - 245 - 505);
        assertThat(send("bus", 4, "settle"))
                .isEqualTo(new Outcome(1405, 1, Map.of("bus", 1283L, "rail", 122L, "tram", -1405L)));
    }

    @Test
    void theDayOfTripsSettlesThoughAReplicaIsLost() throws InterruptedException {
        Outcome settlement = DayOfTrips.run(news -> {});

        assertThat(settlement.unfinished()).isPositive();
        assertThat(settlement.balances()).hasSize(3).doesNotContainValue(0L);
        assertThat(settlement.balances().values().stream()
                        .mapToLong(cents -> cents)
                        .sum())
                .isZero();
    }

    @Test
    void aHostileCarrierCannotBookAFareInAnothersName() {
        try (TestFederation federation = TestFederation.startProven(3, new TicketingService())) {
            TypedClient<Order, Outcome> honest = federation.client(0, "gate").typed(Order.CODEC, Outcome.CODEC);
            Principal gate = new Principal("replica-0", "gate");
            honest.execute(new Order.Tap(true, new Card("replica-1", "7"), 1));

            assertThatThrownBy(() -> federation.impersonate(2, gate, Codec.TEXT.encode("out replica-1 7 6")))
                    .isInstanceOf(NotExecutedException.class)
                    .hasMessageContaining("not proven to be from replica-0/gate");
            assertThat(honest.execute(new Order.Settle()).balances()).isEmpty();

            // The gate itself can still go through the others, because it signs.
            federation.kill(0);
            assertThat(honest.execute(new Order.Tap(false, new Card("replica-1", "7"), 2))
                            .cents())
                    .isEqualTo(245);
        }
    }

    @Test
    void itUsesThePublicApiAlone() throws IOException {
        Pattern project = Pattern.compile("io\\.nxbft\\.([a-z.]+)\\.[A-Z]");
        try (Stream<Path> files = Files.walk(Path.of("src/main/java"))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                assertThat(project.matcher(Files.readString(file)).results().map(match -> match.group(1)))
                        .isSubsetOf("api", "client", "server", "sim", "sim.kit");
            }
        }
    }

    private static String tap(RandomGenerator random) {
        return (random.nextBoolean() ? "in" : "out") + " operator" + random.nextInt(4) + " " + random.nextInt(5) + " "
                + random.nextInt(8);
    }

    private Outcome send(String operator, int hour, String order) {
        Context context = new At(new Principal(operator, "gate"), 1, Instant.EPOCH.plus(Duration.ofHours(hour)), "2");
        return OUTCOMES.decode(
                ByteBuffer.wrap(ticketing.execute(ByteBuffer.wrap(ORDERS.encode(parse(order))), context)));
    }

    private static Order parse(String words) {
        return Order.CODEC.decode(ByteBuffer.wrap(Codec.TEXT.encode(words)));
    }
}
