package io.nxbft.sim;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.core.message.Header;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.enclave.Stamp;
import io.nxbft.internal.crypto.SigningKey;
import io.nxbft.internal.federation.EpochRecord;
import io.nxbft.internal.federation.Rules;
import io.nxbft.sim.cluster.Shape;
import java.lang.reflect.Field;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** An operator can read the key out of a software enclave. The order is then unsafe, and whoever sees that must say so. */
class BrokenEnclaveTest {
    @ParameterizedTest
    @MethodSource("io.nxbft.sim.HostilePeerTest#allRules")
    void aMemberThatSeesTwoVerticesForOneCounterStops(Rules rules) throws ReflectiveOperationException {
        Story story = Story.running(1, Shape.roomy(3).under(rules));
        story.serve(story.c);
        EpochRecord epoch = story.cluster.referee().newest();
        SigningKey stolen = (SigningKey) field(field(story.c.enclave(), "key"), "signing");
        Header first = story.a.held(epoch.number()).stream()
                .map(SignedVertex::header)
                .filter(header -> header.member() == 2)
                .findFirst()
                .orElseThrow();
        SignedVertex second = SignedVertex.sign(
                epoch.number(),
                first.edges(),
                first.timestampMillis() + 1,
                null,
                List.of(),
                body -> new Stamp(
                        2,
                        first.counter(),
                        first.round(),
                        body,
                        stolen.sign(Stamp.digest(epoch, 2, first.counter(), first.round(), body))));

        assertThatThrownBy(() -> {
                    story.a.feed("c", second);
                    story.scheduler.runFor(100);
                })
                .hasMessageContaining("a halts: the enclave of c is broken: it signed two vertices");
    }

    private static Object field(Object owner, String name) throws ReflectiveOperationException {
        Field field = owner.getClass().getDeclaredField(name);
        field.setAccessible(true);
        return field.get(owner);
    }
}
