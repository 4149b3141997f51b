package io.nxbft.internal.kv;

import io.nxbft.api.Service;
import java.util.List;

/**
 * How the server finds the applications that ship with it. They are not listed as a {@link Service}, since in a merged
 * jar that file would replace the application's own.
 */
public interface BuiltInServices {
    List<Service> services();
}
