package io.nxbft.cli.load;

import java.util.List;
import java.util.function.Supplier;

/** Connected clients, and what they send. */
public record ClientPool(List<? extends Driver> drivers, Supplier<byte[]> payloads, Runnable disconnect)
        implements AutoCloseable {
    /** Starts a load of this shape. */
    public Load load(Demand demand) {
        Load load = new Load(drivers, payloads);
        if (demand.rate() > 0) {
            load.sendAt(demand.rate(), demand.inFlight());
        } else {
            load.keepInFlight(demand.inFlight());
        }
        return load;
    }

    @Override
    public void close() {
        disconnect.run();
    }
}
