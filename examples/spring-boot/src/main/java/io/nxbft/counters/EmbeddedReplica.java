package io.nxbft.counters;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.nxbft.server.Replica;
import io.nxbft.server.ReplicaStatus;
import java.nio.file.Path;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Runs this operator's replica inside the service, if {@code nxbft.replica} names its folder. */
@Configuration
@ConditionalOnProperty("nxbft.replica")
class EmbeddedReplica {
    @Bean
    Replica replica(@Value("${nxbft.replica}") String folder) {
        return Replica.start(Path.of(folder));
    }

    @Bean
    HealthIndicator replicaHealthIndicator(Replica replica) {
        return () -> {
            ReplicaStatus status = replica.status();
            return (status.isActive() ? Health.up() : Health.outOfService())
                    .withDetail("state", status.state())
                    .withDetail("detail", status.detail())
                    .withDetail("waitingFor", status.waitingFor())
                    .build();
        };
    }

    @Bean
    MeterBinder replicaMeters(Replica replica) {
        return registry -> {
            Gauge.builder("nxbft.epoch", () -> replica.status().epoch()).register(registry);
            FunctionCounter.builder(
                            "nxbft.executed", replica, own -> own.status().executed())
                    .register(registry);
        };
    }
}
