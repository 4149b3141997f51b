package io.nxbft.kv;

import io.nxbft.api.Service;
import io.nxbft.internal.kv.BuiltInServices;
import java.util.List;

/** The applications of this module. */
public final class ShippedServices implements BuiltInServices {
    @Override
    public List<Service> services() {
        return List.of(new KeyValueService(), NoOp.SERVICE);
    }
}
