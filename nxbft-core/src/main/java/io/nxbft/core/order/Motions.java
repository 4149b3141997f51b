package io.nxbft.core.order;

import io.nxbft.core.message.Motion;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * What has become of the motions that an epoch has ordered. It is immutable.
 *
 * @param carried those that end the epoch, in order
 * @param failedAtMillis the agreed time at which a rejoin last failed
 * @param bytes the size of them all
 */
public record Motions(List<Carried> carried, Map<Route, Long> failedAtMillis, long bytes) {
    static final Motions NONE = new Motions(List.of(), Map.of(), 0);

    /** A motion, and the number of the member whose vertex held it. */
    public record Carried(int carrier, Motion motion) {}

    /** Whose rejoin, in whose vertex. */
    record Route(String member, int carrier) {}

    public <M extends Motion> Stream<M> ofKind(Class<M> kind) {
        return carried.stream().map(Carried::motion).filter(kind::isInstance).map(kind::cast);
    }

    Motions carry(int carrier, Motion motion) {
        return new Motions(
                Stream.concat(carried.stream(), Stream.of(new Carried(carrier, motion)))
                        .toList(),
                failedAtMillis,
                bytes);
    }

    Motions fail(Route route, long timeMillis) {
        Map<Route, Long> failed = new HashMap<>(failedAtMillis);
        failed.put(route, timeMillis);
        return new Motions(carried, failed, bytes);
    }

    Motions count(Motion motion) {
        return new Motions(carried, failedAtMillis, bytes + motion.toBytes().length);
    }
}
