package io.nxbft.server.fuzz;

import io.nxbft.api.ConfigurationException;
import io.nxbft.client.InvalidReceiptException;
import io.nxbft.client.Receipt;
import io.nxbft.core.message.Request;
import io.nxbft.core.message.Wire;
import io.nxbft.core.session.Executor;
import io.nxbft.enclave.Stamp;
import io.nxbft.internal.client.ClientMessage;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.Signature;
import io.nxbft.internal.federation.Decree;
import io.nxbft.kv.KeyValueStore;
import io.nxbft.server.disk.LogReader;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/**
 * Jazzer's target for frames, logs and snapshots. The first byte picks the decoder. Any input must be read, or be refused
 * as malformed.
 */
public final class DecoderFuzzer {
    private static final int BODY_OFFSET = 1 + Long.BYTES + Stamp.BYTES;

    private DecoderFuzzer() {}

    public static void fuzzerTestOneInput(byte[] input) throws IOException {
        if (input.length == 0) {
            return;
        }
        byte[] content = Arrays.copyOfRange(input, 1, input.length);
        try {
            switch (input[0]) {
                case 0 -> peerFrame(content);
                case 1 -> sameAgain(content, ClientMessage.decode(content).toBytes());
                case 2 ->
                    Request.of(Corpus.PRINCIPAL, content, 0, content.length).firstCommand();
                case 3 -> log(content);
                case 4 ->
                    new Executor(new KeyValueStore(), new Corpus.Host())
                            .restore(Corpus.RECORD, new ByteArrayInputStream(content));
                case 5 -> sameAgain(content, Receipt.fromBytes(content).toBytes());
                default -> Decoder.whole(content, Decree::decode);
            }
        } catch (MalformedException | InvalidReceiptException | ConfigurationException | EOFException refused) {
            return;
        }
    }

    // No fuzzer guesses a digest, so a vertex gets the right one and its body is reached.
    private static void peerFrame(byte[] frame) {
        if (frame.length >= BODY_OFFSET && frame[0] == 0) {
            byte[] digest =
                    Digest.of(frame, BODY_OFFSET, frame.length - BODY_OFFSET).toBytes();
            System.arraycopy(digest, 0, frame, BODY_OFFSET - Signature.BYTES - Digest.BYTES, Digest.BYTES);
        }
        sameAgain(frame, Wire.encode(Wire.decode(frame)));
    }

    private static void log(byte[] content) throws IOException {
        Path file = Files.write(Files.createTempFile("nxbft-", ".log"), content);
        try (LogReader reader = new LogReader(file)) {
            while (reader.next() != null) {
                if (reader.position() > content.length) {
                    throw new AssertionError("a record ends after its file");
                }
            }
            reader.hasRemainder();
        } finally {
            Files.delete(file);
        }
    }

    // Signatures cover encodings, so a value with two of them would be two values.
    private static void sameAgain(byte[] input, byte[] encoded) {
        if (!Arrays.equals(input, encoded)) {
            throw new AssertionError("a value has two encodings");
        }
    }
}
