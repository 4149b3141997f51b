package io.nxbft.lab.cost;

import com.amazon.corretto.crypto.provider.AmazonCorrettoCryptoProvider;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.server.config.LocalFederation;
import io.nxbft.server.disk.DirectFiles;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * What each replica must do with every byte, and nothing else: receive it encrypted over TCP, hash it, and write it to a
 * synced file. Every core does that in a loop, on large blocks.
 */
public final class MachineLimit {
    private static final int REPLICAS = 3;

    private static final int SYNC_BYTES = 2 << 20;
    private static final int FILE_BYTES = 64 << 20;

    private final ByteBuffer log = DirectFiles.newBuffer(SYNC_BYTES);
    private final MessageDigest sha256 = Digest.newSha256();

    private MachineLimit() {}

    /** The payload rate over the second half of twice this time, the first being the warm-up. */
    public static double bytesPerSecond(int seconds) {
        Path folder = LocalFederation.temporaryFolder();
        long fromNanos = System.nanoTime() + TimeUnit.SECONDS.toNanos(seconds);
        // Two threads a core, so that one computes while the other waits for the disk.
        List<CompletableFuture<Long>> threads = IntStream.range(
                        0, 2 * Runtime.getRuntime().availableProcessors())
                .mapToObj(i -> CompletableFuture.supplyAsync(
                        () -> new MachineLimit().run(folder.resolve("log-" + i), fromNanos, seconds),
                        body -> new Thread(body).start()))
                .toList();
        long bytes = threads.stream().mapToLong(CompletableFuture::join).sum();
        LocalFederation.delete(folder);
        return (double) bytes / seconds / REPLICAS;
    }

    private long run(Path file, long fromNanos, int seconds) {
        try (EncryptedTrip trip = new EncryptedTrip();
                FileChannel disk = DirectFiles.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
            long counted = 0;
            for (long written = 0;
                    System.nanoTime() - fromNanos < TimeUnit.SECONDS.toNanos(seconds);
                    written += SYNC_BYTES) {
                for (log.clear(); log.hasRemaining(); ) {
                    trip.carry(record -> {
                        sha256.update(record);
                        log.put(record);
                    });
                }
                disk.write(log.flip(), written % FILE_BYTES);
                disk.force(false);
                counted += System.nanoTime() - fromNanos > 0 ? SYNC_BYTES : 0;
            }
            return counted;
        } catch (IOException | GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    /** One encrypted trip over loopback TCP, with both ends on the calling thread. */
    private static final class EncryptedTrip implements AutoCloseable {
        private static final int RECORD_BYTES = 16 << 10;
        private static final int RECORDS = 4;
        private static final int TAG_BYTES = 16;

        private final SecretKeySpec key = new SecretKeySpec(new byte[16], "AES");
        private final ByteBuffer nonce = ByteBuffer.allocate(12);
        private final byte[] plain = new byte[RECORD_BYTES];
        private final byte[] sealed = new byte[RECORD_BYTES + TAG_BYTES];
        private final ByteBuffer wire = ByteBuffer.allocateDirect(RECORDS * sealed.length);
        private final Cipher encrypt = Cipher.getInstance("AES/GCM/NoPadding", AmazonCorrettoCryptoProvider.INSTANCE);
        private final Cipher decrypt = Cipher.getInstance("AES/GCM/NoPadding", AmazonCorrettoCryptoProvider.INSTANCE);
        private final SocketChannel sender;
        private final SocketChannel receiver;

        EncryptedTrip() throws IOException, GeneralSecurityException {
            try (ServerSocketChannel server =
                    ServerSocketChannel.open().bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))) {
                sender =
                        SocketChannel.open(server.getLocalAddress()).setOption(StandardSocketOptions.TCP_NODELAY, true);
                receiver = server.accept();
            }
        }

        /** Sends a few full records in one write, and shows each to the reader as it comes out. */
        void carry(Consumer<byte[]> reader) throws IOException, GeneralSecurityException {
            long first = nonce.getLong(0) + 1;
            wire.clear();
            for (int i = 0; i < RECORDS; i++) {
                encrypt.init(Cipher.ENCRYPT_MODE, key, parameters(first + i));
                wire.put(sealed, 0, encrypt.doFinal(plain, 0, RECORD_BYTES, sealed));
            }
            sender.write(wire.flip());
            for (wire.flip(); wire.hasRemaining(); ) {
                receiver.read(wire);
            }
            wire.flip();
            for (int i = 0; i < RECORDS; i++) {
                wire.get(sealed, 0, RECORD_BYTES + TAG_BYTES);
                decrypt.init(Cipher.DECRYPT_MODE, key, parameters(first + i));
                decrypt.doFinal(sealed, 0, RECORD_BYTES + TAG_BYTES, plain);
                reader.accept(plain);
            }
        }

        @Override
        public void close() throws IOException {
            sender.close();
            receiver.close();
        }

        private GCMParameterSpec parameters(long number) {
            return new GCMParameterSpec(8 * TAG_BYTES, nonce.putLong(0, number).array());
        }
    }
}
