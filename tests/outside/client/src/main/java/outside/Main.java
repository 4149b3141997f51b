package outside;

import io.nxbft.client.KeyValueClient;
import io.nxbft.client.NxbftClient;
import java.nio.file.Path;
import java.time.Duration;

/** Counts to two through the library, and prints that and whether TLS is native. The argument is a client's folder. */
public final class Main {
    private Main() {}

    public static void main(String[] arguments) throws ReflectiveOperationException {
        try (NxbftClient client = NxbftClient.builder(Path.of(arguments[0]))
                .timeout(Duration.ofMinutes(2))
                .connect()) {
            KeyValueClient store = new KeyValueClient(client);
            store.add("count", 1);
            client.executeWithReceipt(new byte[0]);
            Object isNative = Class.forName("io.netty.handler.ssl.OpenSsl")
                    .getMethod("isAvailable")
                    .invoke(null);
            System.out.println(store.add("count", 1) + " " + isNative);
        }
    }
}
