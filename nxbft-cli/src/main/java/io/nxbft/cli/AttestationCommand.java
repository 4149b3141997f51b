package io.nxbft.cli;

import io.nxbft.api.ConfigurationException;
import io.nxbft.enclave.dcap.Collateral;
import io.nxbft.enclave.dcap.CollateralJson;
import io.nxbft.enclave.dcap.Dcap;
import io.nxbft.enclave.dcap.Quote;
import io.nxbft.enclave.dcap.Report;
import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.net.config.TextFiles;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "attestation",
        description = "Work with SGX attestation.",
        subcommands = AttestationCommand.Verify.class)
final class AttestationCommand {
    private AttestationCommand() {}

    @Command(
            name = "verify",
            description = {
                "Check an SGX quote offline, and print its measurements and its TCB status.",
                "The exit status is 1 if the quote is refused."
            })
    static final class Verify implements Runnable {
        private static final Duration NOTICE = Duration.ofDays(7);

        @Parameters(paramLabel = "QUOTE", description = "A quote, such as data/quote.bin in a replica's folder.")
        Path quoteFile = Path.of("");

        @Option(names = "--collateral", required = true, paramLabel = "FILE", description = "Intel's data, as JSON.")
        Path collateralFile = Path.of("");

        @Option(
                names = "--root",
                required = true,
                paramLabel = "FILE",
                description = "The certificate that every chain must lead to, as DER or PEM.")
        Path rootFile = Path.of("");

        @Option(
                names = "--at",
                paramLabel = "INSTANT",
                description = "The time to check for, such as 2025-07-01T00:00:00Z (default: now).")
        @Nullable
        String instant;

        @Option(
                names = "--accept-tcb",
                split = ",",
                paramLabel = "STATUS",
                description = "A TCB status to accept besides UpToDate, such as SWHardeningNeeded. It can be repeated.")
        List<String> alsoAccepted = new ArrayList<>();

        @Option(
                names = "--min-evaluation",
                paramLabel = "N",
                description = "Refuse SGX collateral with a lower TCB evaluation number.")
        int minEvaluation;

        @Override
        public void run() {
            if (minEvaluation < 0) {
                throw new ConfigurationException("--min-evaluation takes a number from 0 up, not " + minEvaluation);
            }
            List<String> accepted = SgxOptions.tcbStates(alsoAccepted);
            Instant at = at();
            byte[] quote = SgxOptions.read(quoteFile);
            String collateralText = TextFiles.read(collateralFile);
            Bytes root = SgxOptions.readRoot(rootFile);
            String foreign = ForeignEvidence.describe(quote);
            if (foreign != null) {
                throw new Failure("refused: " + foreign);
            }
            try {
                Quote parsed = Quote.parse(quote);
                Collateral collateral = CollateralJson.parse(collateralText);
                Dcap.Verdict verdict = Dcap.verify(parsed, collateral, root, at);
                print(verdict, CollateralJson.expiry(collateral));
                if (at.isAfter(CollateralJson.expiry(collateral).minus(NOTICE))) {
                    System.err.println("warning: the collateral expires within a week; fetch it again");
                }
                verdict.requireEvaluation(minEvaluation);
                if (!accepted.contains(verdict.status().toString())) {
                    throw new Failure("refused: the TCB status is " + verdict.status()
                            + "; if its advisories are acceptable, add --accept-tcb " + verdict.status());
                }
                line("Verdict", "accepted at " + at);
            } catch (EvidenceException e) {
                throw new Failure("refused: " + e.getMessage());
            }
        }

        private Instant at() {
            try {
                return instant == null ? Instant.now() : Instant.parse(instant);
            } catch (DateTimeParseException e) {
                throw new ConfigurationException("--at takes a time like 2025-07-01T00:00:00Z, not '" + instant + "'");
            }
        }

        private static void print(Dcap.Verdict verdict, Instant expires) {
            Report report = verdict.report();
            line("MRENCLAVE", report.measurement());
            line("MRSIGNER", report.signer());
            line("Product", report.product() + ", security version " + report.version());
            line("Report data", report.data());
            line("FMSPC", verdict.family());
            line("PPID", verdict.ppid());
            line("Evaluation", verdict.evaluation());
            line("TCB status", verdict.status());
            line("Advisories", verdict.advisories().isEmpty() ? "none" : String.join(", ", verdict.advisories()));
            line("Collateral", "expires at " + expires);
        }

        private static void line(String label, Object value) {
            System.out.printf("%-12s %s%n", label, value);
        }
    }
}
