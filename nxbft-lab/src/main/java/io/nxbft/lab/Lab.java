package io.nxbft.lab;

import io.nxbft.cli.Main;
import io.nxbft.lab.compare.DistanceCommand;
import io.nxbft.lab.compare.PeersCommand;
import io.nxbft.lab.cost.CoreRing;
import io.nxbft.lab.cost.MachineLimit;
import io.nxbft.lab.paper.PaperCommand;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The entry point of {@code nxbft-lab}. */
@Command(
        name = "nxbft-lab",
        description = "Measure NxBFT, and other libraries in the same way.",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        subcommands = {
            RunCommand.class,
            DistanceCommand.class,
            PeersCommand.class,
            PaperCommand.class,
            PlotCommand.class
        })
public final class Lab {

    public static void main(String[] arguments) {
        System.setProperty("org.slf4j.simpleLogger.log.org.apache.ratis", "off");
        System.exit(Main.run(new Lab(), arguments));
    }

    @Command(
            name = "limit",
            description = "Measure what hashing, encryption, TCP and the disk alone allow at three replicas.")
    void limit(@Option(names = "--duration", defaultValue = "8", paramLabel = "S") int seconds) {
        System.out.printf("%,.0f requests of 256 B a second%n", MachineLimit.bytesPerSecond(seconds) / 256);
    }

    @Command(name = "scaling", description = "Measure the core's cost per round, with all members on one thread.")
    void scaling(
            @Option(names = "--members", defaultValue = "3,10,20,40", split = ",", paramLabel = "N")
                    List<Integer> sizes) {
        new CoreRing(3).measure(6000);
        System.out.println("members  messages/round  ms/round  us/message  us/message without signature checks");
        for (int members : sizes) {
            int rounds = Math.max(24, 24_000 / (members * members));
            CoreRing.Cost cost = new CoreRing(members).measure(rounds);
            CoreRing.Cost bare = new CoreRing(members).sharingMessages().measure(8 * rounds);
            System.out.printf(
                    "%7d  %14.1f  %8.2f  %10.1f  %10.1f%n",
                    members,
                    cost.messagesPerRound(),
                    cost.microsPerRound() / 1000,
                    cost.microsPerMessage(),
                    bare.microsPerMessage());
        }
    }

    @Command(name = "micro", description = "Run the JMH benchmarks of the hot parts. JMH's own arguments follow --.")
    void micro(@Parameters(paramLabel = "ARGUMENT") String @Nullable [] arguments) throws IOException {
        org.openjdk.jmh.Main.main(arguments == null ? new String[0] : arguments);
    }
}
