package io.nxbft.cli;

import io.nxbft.api.ConfigurationException;
import io.nxbft.internal.federation.Address;
import io.nxbft.internal.federation.Member;
import io.nxbft.net.config.Hosts;
import java.util.function.IntFunction;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "operator", description = "Become an operator.")
final class OperatorCommand {
    @Command(name = "init", description = "Make this operator's own keys and its public member card.")
    void init(
            @Mixin OperatorOptions operator,
            @Option(names = "--name", required = true, paramLabel = "NAME", description = "The member's name.")
                    String name,
            @Option(
                            names = "--host",
                            required = true,
                            paramLabel = "HOST",
                            description = "Where the others reach this replica.")
                    String host,
            @Option(
                            names = "--base-port",
                            defaultValue = "7400",
                            paramLabel = "P",
                            description = "The first of four ports (default: 7400).")
                    int port) {
        String reachable = Hosts.checked(host);
        if (port < 1 || port > 65_532) {
            throw new ConfigurationException("--base-port must be from 1 to 65532, since it is the first of four");
        }
        IntFunction<Address> at = offset -> new Address(reachable, port + offset);
        Member member = operator.folder()
                .create(name, at.apply(0), at.apply(1), at.apply(2), new Address("127.0.0.1", port + 3));
        System.out.println("Wrote " + operator.path + ". Its replica key is " + member.replicaKey());
        System.out.println("Hand out " + operator.folder().cardFile()
                + ", and nothing else. Then put federation.toml in " + operator.path + ".");
    }
}
