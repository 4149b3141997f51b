package io.nxbft.enclave.process;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.enclave.Attestation;
import io.nxbft.enclave.Enclave;
import io.nxbft.enclave.KeyClaim;
import io.nxbft.enclave.SeedShare;
import io.nxbft.enclave.TrustedEnclave;
import io.nxbft.enclave.fixtures.Founders;
import io.nxbft.enclave.fixtures.StandInDevice;
import io.nxbft.enclave.fixtures.TestMachine;
import io.nxbft.enclave.sgx.GraminePlatform;
import io.nxbft.enclave.sgx.SgxAttestations;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.crypto.Digest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The jar has been stripped, so each library path is run in it once, with the manifest's own command line. */
class EnclaveJarIT {
    private final TestMachine machine = new TestMachine(Instant.now());
    private final Founders founders = new Founders(TestMachine.policy());

    @Test
    void theJarAttestsVerifiesEncryptsAndSeals(@TempDir Path folder) throws Exception {
        try (StandInDevice device = new StandInDevice(folder, machine::quote)) {
            Process process = new ProcessBuilder(command(device)).start();
            try {
                assertThat(process.getInputStream().readNBytes(Frames.GREETING.length()))
                        .asString()
                        .isEqualTo(Frames.GREETING);
                setUp(new Frames(process.getInputStream(), process.getOutputStream()), device);
            } finally {
                process.destroyForcibly().waitFor();
            }
        }
    }

    private void setUp(Frames jar, StandInDevice device) throws IOException {
        call(
                jar,
                Frames.begin(Call.OPEN)
                        .u8(Frames.VERSION)
                        .put(founders.charter())
                        .text("a")
                        .bytes(new byte[0]));
        Enclave b = new TrustedEnclave(new GraminePlatform(device.path()), founders.charter(), "b");
        Enclave c = new TrustedEnclave(new GraminePlatform(device.path()), founders.charter(), "c");
        List<KeyClaim> claims = List.of(
                claim("a", Attestation.decode(call(jar, Frames.begin(Call.ATTEST)))),
                claim("b", b.attest()),
                claim("c", c.attest()));
        long now = System.currentTimeMillis();
        List<SeedShare> fromA =
                call(jar, Frames.begin(Call.SHARE_SEED).list(claims).i64(now)).list(3, SeedShare::decode);
        List<SeedShare> fromB = b.shareSeed(claims, now);
        List<SeedShare> fromC = c.shareSeed(claims, now);
        Digest commitment = b.combineSeed(List.of(fromA.get(1), fromB.get(1), fromC.get(1)));

        List<SeedShare> toA = List.of(fromA.get(0), fromB.get(0), fromC.get(0));
        assertThat(Digest.decode(call(jar, Frames.begin(Call.COMBINE_SEED).list(toA))))
                .isEqualTo(commitment);
        Bytes sealed = Bytes.decode(call(jar, Frames.begin(Call.SEAL)), Frames.MAX_BYTES);
        assertThat(Digest.decode(call(jar, Frames.begin(Call.UNSEAL).put(sealed))))
                .isEqualTo(commitment);
    }

    private KeyClaim claim(String member, Attestation bare) {
        return founders.claim(member, new KeyClaim.Setup(1), SgxAttestations.complete(bare, machine.collateral()));
    }

    private static Decoder call(Frames frames, Encoder request) throws IOException {
        frames.write(request);
        Decoder reply = frames.read();
        assertThat(reply.constant(Call.Answer.values()))
                .as(() -> reply.text(Frames.MAX_BYTES))
                .isEqualTo(Call.Answer.DONE);
        return reply;
    }

    private static List<String> command(StandInDevice device) throws IOException {
        String manifest = Files.readString(Path.of("../gramine/nxbft-enclave.manifest.template"));
        int start = manifest.indexOf("loader.argv");
        Map<String, String> outside = Map.of(
                "java", Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "/enclave.jar", "target/enclave-sgx.jar",
                "/dev/attestation", device.path().toString());
        List<String> command = new ArrayList<>(Pattern.compile("\"(.*)\"")
                .matcher(manifest.substring(start, manifest.indexOf(']', start)))
                .results()
                .map(word -> outside.getOrDefault(word.group(1), word.group(1)))
                .toList());
        // The modules that gramine/build links.
        command.add(1, "--limit-modules=java.base,java.logging");
        return command;
    }
}
