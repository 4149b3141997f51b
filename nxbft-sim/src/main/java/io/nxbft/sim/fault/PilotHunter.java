package io.nxbft.sim.fault;

import io.nxbft.core.host.Mark;
import io.nxbft.core.message.Message;
import io.nxbft.core.message.SignedVertex;
import io.nxbft.sim.cluster.Cluster;
import io.nxbft.sim.cluster.Replica;
import io.nxbft.sim.world.Network;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

/** A network that delays the vertices of whoever is the pilot, as soon as any member takes it for that, and whoever sends them. */
public final class PilotHunter implements Network.Delay<Message> {
    private final Cluster cluster;
    private final int millis;
    private Set<String> pilots = Set.of();
    private long seenMarks = -1;

    public PilotHunter(Cluster cluster, int millis) {
        this.cluster = cluster;
        this.millis = millis;
    }

    @Override
    public int millis(String from, String to, Message message) {
        if (!(message instanceof SignedVertex vertex)) {
            return 0;
        }
        long marks = cluster.count(Mark.PILOT_REPLACED) + cluster.count(Mark.EPOCH_ENTERED);
        if (marks != seenMarks) {
            seenMarks = marks;

            long newest = cluster.newestEpoch();
            pilots = cluster.correct().stream()
                    .filter(replica -> replica.isActive() && replica.status().epoch() == newest)
                    .map(Replica::pilot)
                    .filter(Objects::nonNull)
                    .collect(Collectors.toSet());
        }
        List<String> members = cluster.members();
        return vertex.header().member() < members.size()
                        && pilots.contains(members.get(vertex.header().member()))
                ? millis
                : 0;
    }
}
