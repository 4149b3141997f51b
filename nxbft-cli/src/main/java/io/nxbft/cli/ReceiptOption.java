package io.nxbft.cli;

import io.nxbft.api.CommandFailedException;
import io.nxbft.client.NxbftClient;
import io.nxbft.client.Receipt;
import io.nxbft.net.config.TextFiles;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Lets a command keep proof of its result. */
final class ReceiptOption {
    @Option(
            names = "--receipt",
            paramLabel = "FILE",
            description = "Write a receipt, signed by a quorum, to this new file.")
    @Nullable
    Path file;

    byte[] execute(NxbftClient client, byte[] command) {
        if (file == null) {
            return client.execute(command);
        }
        // Made first, so that a wrong path is known before the command has run.
        TextFiles.create(file, "");
        Receipt receipt = client.executeWithReceipt(command);
        TextFiles.replace(file, receipt.toText());
        if (receipt.failed()) {
            throw new CommandFailedException(new String(receipt.result(), StandardCharsets.UTF_8));
        }
        return receipt.result();
    }
}
