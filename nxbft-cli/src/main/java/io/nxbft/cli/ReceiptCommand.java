package io.nxbft.cli;

import io.nxbft.client.Receipt;
import io.nxbft.net.config.TextFiles;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "receipt", description = "Work with receipts.")
final class ReceiptCommand {
    @Command(
            name = "verify",
            description = "Check a receipt offline, and print what it proves. The status is 1 if it proves nothing.")
    void verify(
            @Parameters(paramLabel = "FILE") Path file,
            @Option(names = "--federation", required = true, paramLabel = "FILE", description = "The federation file.")
                    Path federation) {
        Receipt receipt = Receipt.parse(TextFiles.read(file));
        System.out.println("valid, signed by " + String.join(", ", receipt.verify(federation)));
        System.out.println("position   " + receipt.position());
        System.out.println(
                "principal  " + Input.printable(receipt.principal().toString().getBytes(StandardCharsets.UTF_8)));
        receipt.session()
                .ifPresent(session -> System.out.println(
                        "request    " + receipt.sequence().orElseThrow() + " of session " + session));
        System.out.println("command    " + Input.printable(receipt.command()));
        System.out.println((receipt.failed() ? "failure    " : "result     ") + Input.printable(receipt.result()));
    }
}
