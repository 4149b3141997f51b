package io.nxbft.counters;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.nxbft.api.CommandFailedException;
import io.nxbft.api.NotExecutedException;
import io.nxbft.api.NxbftException;
import io.nxbft.client.KeyValueClient;
import io.nxbft.client.NxbftClient;
import java.util.concurrent.CompletableFuture;
import org.springframework.http.HttpStatus;
import org.springframework.http.ProblemDetail;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

/** {@code POST /counters/NAME} adds one, and returns the sum. */
@RestController
class CounterController {
    private final KeyValueClient store;
    private final MeterRegistry meters;

    CounterController(NxbftClient client, MeterRegistry meters) {
        this.store = new KeyValueClient(client);
        this.meters = meters;
    }

    @PostMapping("/counters/{name}")
    CompletableFuture<Long> increment(@PathVariable String name) {
        Timer.Sample sample = Timer.start(meters);
        return store.addAsync("counters/" + name, 1)
                .whenComplete((sum, failure) ->
                        sample.stop(meters.timer("nxbft.requests", "outcome", failure == null ? "ok" : "failed")));
    }

    /** Only after 503 is it safe to send the request again. */
    @ExceptionHandler
    ProblemDetail failed(NxbftException failure) {
        HttpStatus status = HttpStatus.GATEWAY_TIMEOUT;
        if (failure instanceof NotExecutedException) {
            status = HttpStatus.SERVICE_UNAVAILABLE;
        } else if (failure instanceof CommandFailedException) {
            status = HttpStatus.CONFLICT;
        }
        return ProblemDetail.forStatusAndDetail(status, failure.getMessage());
    }
}
