package io.nxbft.enclave.sgx;

import io.nxbft.enclave.Platform;
import io.nxbft.enclave.Verifier;
import io.nxbft.enclave.dcap.Quote;
import io.nxbft.enclave.dcap.Report;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.crypto.Digest;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;

/** Intel SGX, through the files that Gramine offers inside an enclave. It has not been run on hardware. */
public final class GraminePlatform implements Platform {
    private static final int SEALING_KEY_BYTES = 16;

    // Gramine answers this from the processor. SecureRandom may fall back on timing, which is the host's to steer.
    private static final Path RANDOM = Path.of("/dev/urandom");

    private final Path device;

    /**
     * Opens the device.
     *
     * @param device {@code /dev/attestation}. A host that could choose it could choose the sealing key, so it must come
     *     from the measured manifest.
     */
    public GraminePlatform(Path device) {
        this.device = device;
        String type = new String(read(device.resolve("attestation_type"), 64), StandardCharsets.US_ASCII).trim();
        if (!type.equals("dcap")) {
            throw new IllegalStateException(
                    "the attestation type is '" + type + "'; the manifest needs sgx.remote_attestation = \"dcap\"");
        }
    }

    @Override
    public Bytes evidence(Digest binding) {
        Bytes data = Report.dataFor(binding);
        Path input = device.resolve("user_report_data");
        try (OutputStream out = new FileOutputStream(input.toFile())) {
            out.write(data.toArray());
        } catch (IOException e) {
            throw new UncheckedIOException("cannot write " + input, e);
        }
        byte[] quote = read(device.resolve("quote"), Quote.MAX_BYTES + 1);
        // The quote passes through the host, and the whole process shares one buffer for the report data.
        if (!Quote.parse(quote).report().data().equals(data)) {
            throw new IllegalStateException("the device has quoted other report data than it was given");
        }
        return Bytes.copyOf(new SgxEvidence(Bytes.copyOf(quote), null).toBytes());
    }

    @Override
    public byte[] sealingSecret() {
        return readExactly(device.resolve("keys/_sgx_mrenclave"), SEALING_KEY_BYTES);
    }

    @Override
    public byte[] random(int length) {
        return readExactly(RANDOM, length);
    }

    @Override
    public Verifier verifier() {
        return SgxEvidence::verify;
    }

    private static byte[] readExactly(Path file, int length) {
        byte[] bytes = read(file, length);
        if (bytes.length != length) {
            throw new IllegalStateException(file + " gave " + bytes.length + " bytes instead of " + length);
        }
        return bytes;
    }

    // Plain reads only: the JDK's shortcuts ask for a size and a position, which a device need not have.
    private static byte[] read(Path file, int maxBytes) {
        try (InputStream in = new FileInputStream(file.toFile())) {
            byte[] buffer = new byte[maxBytes];
            return Arrays.copyOf(buffer, in.readNBytes(buffer, 0, maxBytes));
        } catch (IOException e) {
            throw new UncheckedIOException("cannot read " + file + "; is this running under gramine-sgx?", e);
        }
    }
}
