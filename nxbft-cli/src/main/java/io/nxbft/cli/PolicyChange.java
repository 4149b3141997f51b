package io.nxbft.cli;

import io.nxbft.internal.federation.AttestationPolicy;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The parts of the attestation policy that a proposal sets. Any of them can change together. */
final class PolicyChange {
    @Option(
            names = "--measurements",
            split = ",",
            paramLabel = "HEX",
            description = "The enclaves to allow from now on: each an MRENCLAVE, or PCR0:PCR1:PCR2 on Nitro.")
    List<String> measurements = new ArrayList<>();

    @Option(
            names = "--accept-tcb",
            split = ",",
            paramLabel = "STATUS",
            description = "The TCB states to accept from now on, besides UpToDate.")
    List<String> tcbStates = new ArrayList<>();

    @Option(names = "--min-evaluation", paramLabel = "N", description = "The least TCB evaluation number from now on.")
    @Nullable
    Integer minEvaluation;

    @Option(
            names = "--machines",
            split = ",",
            paramLabel = "MEMBER=PPID",
            description = "All SGX machines to allow from now on, or 'any'.")
    List<String> machines = new ArrayList<>();

    AttestationPolicy apply(AttestationPolicy now) {
        return new AttestationPolicy(
                now.platform(),
                measurements.isEmpty() ? now.measurements() : SgxOptions.measurements(now.platform(), measurements),
                tcbStates.isEmpty() ? now.tcbStates() : SgxOptions.tcbStates(tcbStates),
                now.root(),
                Objects.requireNonNullElse(minEvaluation, now.minEvaluation()),
                machines.isEmpty()
                        ? now.machines()
                        : machines.equals(List.of("any")) ? List.of() : SgxOptions.machines(machines));
    }
}
