package io.nxbft.server.config;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.api.ConfigurationException;
import io.nxbft.api.ManagedService;
import io.nxbft.api.Service;
import io.nxbft.api.Table;
import io.nxbft.api.Transaction;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ServicesTest {
    record Account(File statement) {}

    /** Fails as its class is initialized. */
    public static final class UnfitTable extends ManagedService<String, String> {
        static final Table<String, Account> ACCOUNTS = Table.of("accounts", String.class, Account.class);

        public UnfitTable() {
            super("unfit", String.class, String.class, ACCOUNTS);
        }

        @Override
        public String execute(String command, Transaction tx) {
            return command;
        }
    }

    /** Fails in its constructor. */
    public static final class UnfitCommand extends ManagedService<Account, String> {
        public UnfitCommand() {
            super("unfit", Account.class, String.class);
        }

        @Override
        public String execute(Account command, Transaction tx) {
            return "";
        }
    }

    @ParameterizedTest
    @ValueSource(classes = {UnfitTable.class, UnfitCommand.class})
    void aServiceThatCannotBeMadeIsRefusedWithTheCause(Class<?> service, @TempDir Path folder) throws IOException {
        Path jar = folder.resolve("unfit.jar");
        try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
            out.putNextEntry(new JarEntry("META-INF/services/" + Service.class.getName()));
            out.write(service.getName().getBytes(StandardCharsets.UTF_8));
        }
        assertThatThrownBy(() -> Services.find("unfit", jar))
                .isInstanceOf(ConfigurationException.class)
                .hasMessageContaining("Account.statement: java.io.File has no canonical encoding");
    }
}
