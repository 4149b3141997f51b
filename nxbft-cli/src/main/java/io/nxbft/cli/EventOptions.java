package io.nxbft.cli;

import io.nxbft.api.Codec;
import io.nxbft.api.ConfigurationException;
import io.nxbft.client.EventStream;
import io.nxbft.client.NxbftClient;
import io.nxbft.client.TopicEvent;
import io.nxbft.internal.state.EventPage;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Which of a topic's events a command prints. */
final class EventOptions {
    @Option(
            names = "--from",
            paramLabel = "N",
            description = "The first event's number, or 0 for the oldest that is kept. By default only new ones come.")
    @Nullable
    Long from;

    @Option(
            names = "--count",
            paramLabel = "N",
            description = "Stop after so many. By default it goes on until Ctrl-C.")
    long count = Long.MAX_VALUE;

    void print(ClientOptions options, String topic, String prefix) {
        if (count < 0 || (from != null && from < 0)) {
            throw new ConfigurationException("--from and --count cannot be negative");
        }
        try (NxbftClient client = options.connect()) {
            EventStream<String> stream = client.eventsAsJson(topic, prefix, from == null ? EventStream.NEW : from);
            for (long left = count; left > 0 && !System.out.checkError(); ) {
                List<TopicEvent<String>> events =
                        stream.next(Duration.ofMillis((long) (1000 * options.timeoutSeconds)));
                events.stream().limit(left).forEach(EventOptions::print);
                left -= events.size();
            }
        }
    }

    private static void print(TopicEvent<String> event) {
        String line = new EventPage.Item(
                        event.sequence(),
                        event.position(),
                        event.time().toEpochMilli(),
                        Codec.TEXT.encode(event.value()))
                .json();
        System.out.writeBytes(Codec.TEXT.encode(line + "\n"));
        System.out.flush();
    }
}
