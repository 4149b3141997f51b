package io.nxbft.counters;

import io.nxbft.client.KeyValueClient;
import io.nxbft.client.NxbftClient;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.springframework.boot.health.contributor.AbstractHealthIndicator;
import org.springframework.boot.health.contributor.Health;
import org.springframework.stereotype.Component;

/** Up while the federation answers a linearizable read, which takes a quorum. */
@Component
class FederationHealthIndicator extends AbstractHealthIndicator {
    private final KeyValueClient store;

    FederationHealthIndicator(NxbftClient client) {
        this.store = new KeyValueClient(client);
    }

    @Override
    protected void doHealthCheck(Health.Builder health) throws Exception {
        try {
            store.getAsync("health").get(2, TimeUnit.SECONDS);
            health.up();
        } catch (TimeoutException e) {
            health.down().withDetail("detail", "no answer within two seconds");
        }
    }
}
