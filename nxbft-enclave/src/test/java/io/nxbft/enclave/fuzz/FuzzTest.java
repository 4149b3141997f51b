package io.nxbft.enclave.fuzz;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.nxbft.enclave.process.Call;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.ThrowingConsumer;

/** The fuzzers' targets under a short run of seeded mutations, and under every input that the long run has found. */
class FuzzTest {
    private static final Path FINDINGS = Path.of("src/test/resources/findings");

    @Test
    void theQuoteVerifierOnlyAcceptsOrRefuses() throws IOException {
        run("QuoteFuzzer", QuoteFuzzer.seeds(), 200, QuoteFuzzer::fuzzerTestOneInput);
    }

    @Test
    void theVerifierOfNitroDocumentsOnlyAcceptsOrRefuses() throws IOException {
        assertThat(NitroFuzzer.seeds()).allMatch(NitroFuzzer::accepts);
        run("NitroFuzzer", NitroFuzzer.seeds(), 120, NitroFuzzer::fuzzerTestOneInput);
    }

    @Test
    void theProtocolOnlyAnswersRefusesOrEnds() throws IOException {
        List<byte[]> seeds = ProtocolFuzzer.seeds();
        assertThat(ProtocolFuzzer.answers(seeds.get(0))).hasSize(19).containsOnly(Call.Answer.DONE);
        run("ProtocolFuzzer", seeds, 400, ProtocolFuzzer::fuzzerTestOneInput);
    }

    @Test
    void aFrameThatClaimsTwoGigabytesOrAnotherVersionEndsTheEnclave() throws IOException {
        assertThat(ProtocolFuzzer.answers(new byte[] {0x7f, -1, -1, -1})).containsExactly(Call.Answer.FAILED);
        byte[] session = ProtocolFuzzer.seeds().get(0);
        session[5]++;
        assertThat(ProtocolFuzzer.answers(session)).containsExactly(Call.Answer.FAILED);
    }

    @Test
    void aCharterWithAnImpossibleAddressIsMalformed() throws IOException {
        String session = new String(ProtocolFuzzer.seeds().get(0), StandardCharsets.ISO_8859_1);
        byte[] edited = session.replace("localhost", "local\tost").getBytes(StandardCharsets.ISO_8859_1);
        assertThat(ProtocolFuzzer.answers(edited)).containsExactly(Call.Answer.FAILED);
    }

    private static void run(String name, List<byte[]> seeds, int mutants, ThrowingConsumer<byte[]> target)
            throws IOException {
        List<byte[]> inputs = new ArrayList<>(seeds);
        if (Files.exists(FINDINGS.resolve(name))) {
            try (Stream<Path> findings = Files.list(FINDINGS.resolve(name))) {
                for (Path finding : findings.sorted().toList()) {
                    inputs.add(Files.readAllBytes(finding));
                }
            }
        }
        Random random = new Random(1);
        for (int i = 0; i < mutants; i++) {
            inputs.add(mutate(seeds.get(i % seeds.size()), random));
        }
        for (int i = 0; i < inputs.size(); i++) {
            byte[] input = inputs.get(i);
            assertThatCode(() -> target.accept(input))
                    .as("input %d of %s", i, name)
                    .doesNotThrowAnyException();
        }
    }

    private static byte[] mutate(byte[] seed, Random random) {
        byte[] mutant = seed.clone();
        int at = random.nextInt(seed.length);
        switch (random.nextInt(4)) {
            case 0 -> mutant[at] ^= (byte) (1 << random.nextInt(8));
            case 1 -> mutant[at] = (byte) (random.nextBoolean() ? 0 : 0xff);
            case 2 -> System.arraycopy(seed, random.nextInt(at + 1), mutant, at, Math.min(16, seed.length - at));
            default -> mutant = Arrays.copyOf(seed, at);
        }
        return mutant;
    }
}
