package io.nxbft.cli;

import io.nxbft.api.ConfigurationException;
import io.nxbft.client.KeyValueClient;
import io.nxbft.client.NxbftClient;
import io.nxbft.internal.kv.KvCommand;
import io.nxbft.internal.kv.KvResult;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "kv", description = "Use the built-in key-value store.")
final class StoreCommand {
    private static final int PAGE_KEYS = 1000;

    @Command(name = "put", description = "Write a key, and print its new version.")
    void put(
            @Mixin ClientOptions options,
            @Mixin ReceiptOption receipt,
            @Parameters(paramLabel = "KEY") String key,
            @Parameters(paramLabel = "VALUE", description = "The text, or - for standard input.") String value,
            @Option(
                            names = "--if-version",
                            paramLabel = "V",
                            description = "Only if the key has this version; 0 means absent.")
                    @Nullable
                    Long version)
            throws IOException {
        if (version != null && version < 0) {
            throw new ConfigurationException("--if-version cannot be negative");
        }
        byte[] bytes = Input.bytes(value);
        try (NxbftClient client = options.connect()) {
            byte[] command = KvCommand.encode(
                    KvCommand.Op.PUT,
                    version == null ? KvCommand.ALWAYS : version,
                    key.getBytes(StandardCharsets.UTF_8),
                    bytes);
            KvResult result = KvResult.decode(receipt.execute(client, command));
            if (result.code() != KvResult.Code.OK) {
                throw new Failure("the key has version " + result.version() + ", not " + version);
            }
            System.out.println(result.version());
        }
    }

    @Command(name = "get", description = "Print a key's value.")
    void get(
            @Mixin ClientOptions options,
            @Parameters(paramLabel = "KEY") String key,
            @Option(names = "--raw", description = "Add no line break.") boolean raw,
            @Option(names = "--key-version", description = "Print the key's version instead.") boolean version) {
        try (NxbftClient client = options.connect()) {
            KeyValueClient.Entry entry = new KeyValueClient(client).get(key).orElseThrow(() -> absent(key));
            System.out.writeBytes(
                    version ? Long.toString(entry.version()).getBytes(StandardCharsets.UTF_8) : entry.value());
            System.out.print(raw ? "" : "\n");
            System.out.flush();
        }
    }

    @Command(name = "delete", description = "Remove a key.")
    void delete(@Mixin ClientOptions options, @Parameters(paramLabel = "KEY") String key) {
        try (NxbftClient client = options.connect()) {
            if (!new KeyValueClient(client).delete(key)) {
                throw absent(key);
            }
        }
    }

    @Command(name = "add", description = "Add to a decimal value, and print the sum. A missing key counts as 0.")
    void add(
            @Mixin ClientOptions options,
            @Parameters(paramLabel = "KEY") String key,
            @Parameters(paramLabel = "N") long amount) {
        try (NxbftClient client = options.connect()) {
            System.out.println(new KeyValueClient(client).add(key, amount));
        }
    }

    @Command(name = "list", description = "Print keys in order, one a line.")
    void list(
            @Mixin ClientOptions options,
            @Parameters(paramLabel = "PREFIX", defaultValue = "", description = "What the keys start with.")
                    String prefix) {
        try (NxbftClient client = options.connect()) {
            String after = "";
            for (boolean more = true; more; ) {
                KeyValueClient.Page page = new KeyValueClient(client).list(prefix, after, PAGE_KEYS);
                page.keys().forEach(key -> System.out.writeBytes((key + "\n").getBytes(StandardCharsets.UTF_8)));
                more = page.more();
                after = more ? page.keys().get(page.keys().size() - 1) : after;
            }
            System.out.flush();
        }
    }

    private static Failure absent(String key) {
        return new Failure("there is no key '" + key + "'");
    }
}
