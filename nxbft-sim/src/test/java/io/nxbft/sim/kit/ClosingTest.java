package io.nxbft.sim.kit;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.api.Service;
import io.nxbft.api.StateMachine;
import io.nxbft.client.internal.session.Engine;
import io.nxbft.client.internal.session.Options;
import io.nxbft.net.config.Credentials;
import java.lang.ref.WeakReference;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;

/** A program that opens and closes clients or replicas all day must not grow. */
class ClosingTest {
    @Test
    void aClosedClientAndClosedReplicasAreCollected() throws InterruptedException {
        List<WeakReference<Object>> parts = useAndClose();

        for (int i = 0; i < 50 && parts.stream().anyMatch(part -> !part.refersTo(null)); i++) {
            System.gc();
            Thread.sleep(100);
        }

        assertThat(parts).hasSize(4).extracting(WeakReference::get).containsOnlyNulls();
    }

    private static List<WeakReference<Object>> useAndClose() {
        List<WeakReference<Object>> parts = new CopyOnWriteArrayList<>();
        Service service = Service.of("watched", "1", () -> {
            StateMachine machine = Counter.SERVICE.create();
            parts.add(new WeakReference<>(machine));
            return machine;
        });
        try (TestFederation federation = TestFederation.start(3, service);
                Engine engine = new Engine(Credentials.in(federation.folder().resolve("client")), Options.DEFAULT)) {
            parts.add(new WeakReference<>(engine));
            engine.execute("get".getBytes(StandardCharsets.UTF_8), 0);
        }
        return parts;
    }
}
