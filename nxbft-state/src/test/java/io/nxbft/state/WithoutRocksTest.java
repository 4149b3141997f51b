package io.nxbft.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.state.store.RocksLibrary;
import io.nxbft.state.store.RocksStore;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A program that embeds a replica may leave RocksDB's jar out. */
class WithoutRocksTest {
    @Test
    void aReplicaGetsAsFarAsChoosingTheHeap(@TempDir Path folder) throws Throwable {
        URL[] alone = {RocksStore.class.getProtectionDomain().getCodeSource().getLocation()};
        try (URLClassLoader loader = new URLClassLoader(alone, ClassLoader.getPlatformClassLoader());
                AutoCloseable store = (AutoCloseable) loader.loadClass(RocksStore.class.getName())
                        .getConstructor(Path.class)
                        .newInstance(folder)) {
            MethodHandle isDamaged = MethodHandles.publicLookup()
                    .findVirtual(store.getClass(), "isDamaged", MethodType.methodType(boolean.class));
            assertThat((boolean) isDamaged.invoke(store)).isFalse();
            assertThat((String) loader.loadClass(RocksLibrary.class.getName())
                            .getMethod("failure")
                            .invoke(null))
                    .contains("RocksDB");
        }
    }
}
