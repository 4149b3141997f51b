package io.nxbft.cli;

import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "events", description = "Print a topic's events, one JSON object a line.")
final class EventsCommand implements Runnable {
    @Mixin
    ClientOptions options = new ClientOptions();

    @Mixin
    EventOptions range = new EventOptions();

    @Parameters(paramLabel = "TOPIC", defaultValue = "", description = "Its name, unless the application has only one.")
    String topic = "";

    @Option(names = "--prefix", paramLabel = "P", description = "Only events whose key starts with this.")
    String prefix = "";

    @Override
    public void run() {
        range.print(options, topic, prefix);
    }
}
