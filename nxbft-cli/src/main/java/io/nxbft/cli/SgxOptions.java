package io.nxbft.cli;

import io.nxbft.api.ConfigurationException;
import io.nxbft.enclave.dcap.TcbStatus;
import io.nxbft.enclave.x509.EcKey;
import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.enclave.x509.X509;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.internal.federation.Charter;
import io.nxbft.net.config.FederationFile;
import io.nxbft.net.config.Pem;
import io.nxbft.net.config.TextFiles;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The enclaves that a new federation admits. Without these options it runs on the software platform. */
final class SgxOptions {
    private static final int MAX_FILE_BYTES = 1 << 20;

    @Option(
            names = "--platform",
            paramLabel = "NAME",
            description = "software, sgx or nitro (default: as the measurements suggest).")
    @Nullable
    String platform;

    @Option(
            names = "--measurements",
            split = ",",
            paramLabel = "HEX",
            description =
                    "Run on hardware, and allow these enclaves: each an MRENCLAVE on SGX, or PCR0:PCR1:PCR2 on Nitro.")
    List<String> measurements = new ArrayList<>();

    @Option(
            names = "--root",
            paramLabel = "FILE",
            description = "The root certificate of Intel SGX or of AWS Nitro Enclaves, as DER or PEM.")
    @Nullable
    Path root;

    @Option(
            names = "--accept-tcb",
            split = ",",
            paramLabel = "STATUS",
            description = "The TCB states to accept besides UpToDate.")
    List<String> alsoAccepted = new ArrayList<>();

    @Option(
            names = "--min-evaluation",
            paramLabel = "N",
            description = "Refuse SGX collateral with a lower TCB evaluation number.")
    int minEvaluation;

    @Option(
            names = "--machines",
            split = ",",
            paramLabel = "MEMBER=PPID",
            description = "Allow each member only the SGX machines that are listed for it.")
    List<String> machines = new ArrayList<>();

    AttestationPolicy policy() {
        AttestationPolicy.Kind kind = kind();
        if (kind != AttestationPolicy.Kind.SOFTWARE && (measurements.isEmpty() || root == null)) {
            throw new ConfigurationException("a federation on " + kind + " needs both --measurements and --root");
        }
        List<Digest> allowed = measurements(kind, measurements);
        Bytes certificate = root == null ? Bytes.EMPTY : readRoot(root);
        if (root != null && kind != AttestationPolicy.Kind.SOFTWARE && !isRootFor(kind, certificate)) {
            // A federation can never change its root.
            throw new ConfigurationException(wrongRoot(kind, root)
                    + (kind == AttestationPolicy.Kind.SGX ? ", or --platform nitro with AWS's" : ""));
        }
        return new AttestationPolicy(
                kind,
                allowed,
                kind == AttestationPolicy.Kind.SGX ? tcbStates(alsoAccepted) : alsoAccepted,
                certificate,
                minEvaluation,
                machines(machines));
    }

    private AttestationPolicy.Kind kind() {
        if (platform != null) {
            return Stream.of(AttestationPolicy.Kind.values())
                    .filter(kind -> kind.name().equalsIgnoreCase(platform))
                    .findFirst()
                    .orElseThrow(() -> new ConfigurationException(
                            "--platform takes software, sgx or nitro, not '" + platform + "'"));
        }
        if (measurements.stream().anyMatch(FederationFile::isRegisters)) {
            return AttestationPolicy.Kind.NITRO;
        }
        boolean plain = measurements.isEmpty()
                && root == null
                && alsoAccepted.isEmpty()
                && minEvaluation == 0
                && machines.isEmpty();
        return plain ? AttestationPolicy.Kind.SOFTWARE : AttestationPolicy.Kind.SGX;
    }

    static List<Digest> measurements(AttestationPolicy.Kind kind, List<String> given) {
        if (kind == AttestationPolicy.Kind.SGX && given.stream().anyMatch(FederationFile::isRegisters)) {
            throw new ConfigurationException("PCR0:PCR1:PCR2 names a Nitro image, but this federation runs on SGX");
        }
        if (given.stream()
                .filter(FederationFile::isRegisters)
                .flatMap(image -> Stream.of(image.split(":")))
                .anyMatch(register -> register.matches("0+"))) {
            throw new ConfigurationException(
                    "a register of zeros comes from debug mode, which no member admits; take those that build-enclave prints");
        }
        return given.stream().map(FederationFile::measurement).toList();
    }

    /** A member without a machine could never start an enclave, and the federation might be left without a quorum. */
    static void requireMachines(Charter charter) {
        List<String> machines = charter.policy().machines();
        for (String member : charter.names()) {
            if (!machines.isEmpty() && machines.stream().noneMatch(machine -> machine.startsWith(member + "="))) {
                throw new ConfigurationException("the policy would list no machine for " + member
                        + "; --machines must name one as " + member + "=PPID");
            }
        }
    }

    static List<String> machines(List<String> given) {
        return given.stream().map(FederationFile::machine).distinct().sorted().toList();
    }

    /** UpToDate and these, checked and in one order, so that the same choice gives the same file. */
    static List<String> tcbStates(List<String> alsoAccepted) {
        Set<TcbStatus> states = new TreeSet<>(Set.of(TcbStatus.UP_TO_DATE));
        alsoAccepted.forEach(name -> states.add(TcbStatus.named(name)));
        if (states.contains(TcbStatus.REVOKED)) {
            throw new ConfigurationException("a revoked TCB level is never accepted; leave Revoked out");
        }
        return states.stream().map(TcbStatus::toString).toList();
    }

    /** Whether the platform's verifier can use this certificate at all. */
    static boolean isRootFor(AttestationPolicy.Kind kind, Bytes certificate) {
        try {
            X509.parse(
                    "the root", certificate, kind == AttestationPolicy.Kind.SGX ? EcKey.Curve.P256 : EcKey.Curve.P384);
            return true;
        } catch (EvidenceException e) {
            return false;
        }
    }

    static String wrongRoot(AttestationPolicy.Kind kind, Path file) {
        return file + " is no root for " + kind + "; give "
                + (kind == AttestationPolicy.Kind.SGX ? "Intel's SGX Root CA" : "AWS's AWS_NitroEnclaves_Root-G1");
    }

    static Bytes readRoot(Path file) {
        byte[] bytes = read(file);
        boolean isDer = bytes.length > 1 && bytes[0] == 0x30 && bytes[1] < 0;
        byte[] der = isDer || ForeignEvidence.startsAsEvidence(bytes) ? bytes : Pem.read(file, Pem.CERTIFICATE);
        try {
            Pem.certificate(der);
        } catch (IllegalArgumentException e) {
            throw new ConfigurationException(file + " is not a certificate; give the platform's root as DER or PEM", e);
        }
        return Bytes.copyOf(der);
    }

    /** Reads no more than any quote or certificate can take. */
    static byte[] read(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            return in.readNBytes(MAX_FILE_BYTES);
        } catch (IOException e) {
            throw TextFiles.failure("read", file, e);
        }
    }
}
