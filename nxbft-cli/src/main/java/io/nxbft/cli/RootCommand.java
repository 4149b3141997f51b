package io.nxbft.cli;

import picocli.CommandLine;
import picocli.CommandLine.Command;

/** {@code nxbft} without its commands, and what they all inherit from it. */
@Command(
        name = "nxbft",
        description = "Leaderless, asynchronous state machine replication for federations.",
        mixinStandardHelpOptions = true,
        versionProvider = Main.Version.class,
        scope = CommandLine.ScopeType.INHERIT)
class RootCommand {}
