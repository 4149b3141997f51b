package io.nxbft.enclave.nitro;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.enclave.Attestation;
import io.nxbft.enclave.KeyClaim;
import io.nxbft.enclave.fixtures.Founders;
import io.nxbft.enclave.fixtures.StandInNitro;
import io.nxbft.enclave.fixtures.TestModule;
import io.nxbft.enclave.process.Call;
import io.nxbft.enclave.process.Frames;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.federation.Rules;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The stripped jar behind the relay, with the image's own command line. */
class NitroImageIT {
    private static final String JAR =
            Path.of("target/enclave-nitro.jar").toAbsolutePath().toString();

    @Test
    void theJarAttestsAndVerifies(@TempDir Path folder) throws Exception {
        Founders founders = new Founders(TestModule.policy(), Rules.DEFAULT);
        try (StandInNitro nitro = new StandInNitro(folder, new TestModule(Instant.now()))) {
            Process link = new ProcessBuilder(nitro.boot("enclave", command())).start();
            try {
                assertThat(link.getInputStream().readNBytes(Frames.GREETING.length()))
                        .asString()
                        .isEqualTo(Frames.GREETING);
                Frames jar = new Frames(link.getInputStream(), link.getOutputStream());
                call(
                        jar,
                        Frames.begin(Call.OPEN)
                                .u8(Frames.VERSION)
                                .put(founders.charter())
                                .text("a")
                                .bytes(new byte[0]),
                        Call.Answer.DONE);
                Attestation own = Attestation.decode(call(jar, Frames.begin(Call.ATTEST), Call.Answer.DONE));
                KeyClaim claim = founders.claim("a", new KeyClaim.FetchSeed(), own);

                // The evidence is checked first.
                assertThat(call(
                                        jar,
                                        Frames.begin(Call.HAND_OVER_SEED)
                                                .put(claim)
                                                .i64(0),
                                        Call.Answer.REFUSED)
                                .text(100))
                        .contains("holds no seed");
            } finally {
                link.destroyForcibly().waitFor();
            }
        }
    }

    @Test
    void eachJarHoldsItsOwnPlatformAlone() throws IOException {
        assertThat(entries(JAR))
                .noneMatch(name -> name.matches(".*(/sgx/|/dcap/|SoftwarePlatform|NativeEd25519).*class"));
        assertThat(entries("target/enclave-sgx.jar"))
                .noneMatch(name -> name.matches(".*(/nitro/|/cbor/|SoftwarePlatform|NativeEd25519).*class"));
    }

    private static List<String> entries(String jar) throws IOException {
        try (ZipFile zip = new ZipFile(jar)) {
            return zip.stream()
                    .map(ZipEntry::getName)
                    .filter(name -> !name.endsWith("package-info.class"))
                    .toList();
        }
    }

    private static Decoder call(Frames frames, Encoder request, Call.Answer expected) throws IOException {
        frames.write(request);
        Decoder reply = frames.read();
        assertThat(reply.constant(Call.Answer.values()))
                .as(() -> reply.text(Frames.MAX_BYTES))
                .isEqualTo(expected);
        return reply;
    }

    private static List<String> command() throws IOException {
        String recipe = Files.readString(Path.of("../nitro/Dockerfile"));
        // The relay's own arguments are left out, and the modules are those that nitro/build links.
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "--limit-modules=java.base,java.logging"));
        Pattern.compile("\"([^\"]*)\"")
                .matcher(recipe.substring(recipe.indexOf("\"/jre/bin/java\"")))
                .results()
                .skip(1)
                .forEach(word -> command.add(word.group(1).equals("/enclave.jar") ? JAR : word.group(1)));
        return command;
    }
}
