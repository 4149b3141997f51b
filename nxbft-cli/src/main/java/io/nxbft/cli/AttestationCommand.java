package io.nxbft.cli;

import io.nxbft.api.ConfigurationException;
import io.nxbft.enclave.dcap.Collateral;
import io.nxbft.enclave.dcap.CollateralJson;
import io.nxbft.enclave.dcap.Dcap;
import io.nxbft.enclave.dcap.Quote;
import io.nxbft.enclave.dcap.Report;
import io.nxbft.enclave.nitro.NitroDocument;
import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.federation.AttestationPolicy;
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
        description = "Work with the attestation of enclaves.",
        subcommands = AttestationCommand.Verify.class)
final class AttestationCommand {
    private AttestationCommand() {}

    @Command(
            name = "verify",
            description = {
                "Check an SGX quote or a Nitro document offline, and print what it proves.",
                "The exit status is 1 if it is refused."
            })
    static final class Verify implements Runnable {
        private static final Duration NOTICE = Duration.ofDays(7);

        @Parameters(
                paramLabel = "QUOTE",
                description =
                        "A quote or a document, such as data/quote.bin or data/attestation.cose in a replica's folder.")
        Path quoteFile = Path.of("");

        @Option(names = "--collateral", paramLabel = "FILE", description = "For a quote: Intel's data, as JSON.")
        @Nullable
        Path collateralFile;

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
            byte[] evidence = SgxOptions.read(quoteFile);
            String foreign = ForeignEvidence.describe(evidence);
            if (foreign != null) {
                throw new Failure("refused: " + foreign);
            }
            String collateral = collateralFile == null ? null : TextFiles.read(collateralFile);
            Bytes root = SgxOptions.readRoot(rootFile);
            try {
                // A COSE_Sign1 starts as an array or with a tag, and a quote with its version.
                if (evidence[0] < 0) {
                    checkDocument(evidence, root, at);
                } else {
                    checkQuote(Quote.parse(evidence), collateral, root, at, accepted);
                }
                line("Verdict", "accepted at " + at);
            } catch (EvidenceException e) {
                throw new Failure("refused: " + e.getMessage());
            }
        }

        private void checkQuote(
                Quote quote, @Nullable String collateralText, Bytes root, Instant at, List<String> accepted) {
            if (collateralText == null) {
                throw new ConfigurationException("an SGX quote needs --collateral; gramine/fetch-collateral gets it");
            }
            requireRoot(AttestationPolicy.Kind.SGX, root);
            Collateral collateral = CollateralJson.parse(collateralText);
            Dcap.Verdict verdict = Dcap.verify(quote, collateral, root, at);
            Instant expiry = CollateralJson.expiry(collateral);
            print(verdict, expiry);
            if (at.isAfter(expiry.minus(NOTICE))) {
                System.err.println("warning: the collateral expires within a week; fetch it again");
            }
            verdict.requireEvaluation(minEvaluation);
            if (!accepted.contains(verdict.status().toString())) {
                throw new Failure("refused: the TCB status is " + verdict.status()
                        + "; if its advisories are acceptable, add --accept-tcb " + verdict.status());
            }
        }

        private void checkDocument(byte[] evidence, Bytes root, Instant at) {
            NitroDocument document = NitroDocument.parse(evidence);
            if (collateralFile != null || !alsoAccepted.isEmpty() || minEvaluation > 0) {
                throw new ConfigurationException(
                        "this is a Nitro document, which takes no --collateral, --accept-tcb or --min-evaluation");
            }
            requireRoot(AttestationPolicy.Kind.NITRO, root);
            Instant expiry = document.verify(root, at, Duration.ZERO);
            for (int i = 0; i < NitroDocument.CODE_REGISTERS; i++) {
                line("PCR" + i, document.register(i));
            }
            line("Measurement", document.measurement());
            line("Module", document.module());
            line("User data", document.userData().length() == 0 ? "none" : document.userData());
            line("Issued", document.issued());
            line("Chain", "expires at " + expiry);
        }

        private void requireRoot(AttestationPolicy.Kind kind, Bytes root) {
            if (!SgxOptions.isRootFor(kind, root)) {
                throw new Failure("refused: " + SgxOptions.wrongRoot(kind, rootFile));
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
