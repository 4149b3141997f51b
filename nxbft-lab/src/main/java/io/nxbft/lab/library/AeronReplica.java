package io.nxbft.lab.library;

import io.aeron.ExclusivePublication;
import io.aeron.Image;
import io.aeron.Publication;
import io.aeron.archive.Archive;
import io.aeron.archive.client.AeronArchive;
import io.aeron.cluster.ClusteredMediaDriver;
import io.aeron.cluster.ConsensusModule;
import io.aeron.cluster.codecs.CloseReason;
import io.aeron.cluster.service.ClientSession;
import io.aeron.cluster.service.Cluster;
import io.aeron.cluster.service.ClusteredService;
import io.aeron.cluster.service.ClusteredServiceContainer;
import io.aeron.driver.MediaDriver;
import io.aeron.logbuffer.Header;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** One node of an Aeron Cluster that answers every message with an empty one. System properties hold its tuning. */
public final class AeronReplica implements ClusteredService {
    private @Nullable Cluster cluster;

    public static void main(String[] arguments) throws IOException {
        int id = Integer.parseInt(arguments[0]);
        int basePort = Integer.parseInt(arguments[2]);
        Path folder = Path.of(arguments[3], "node-" + id);
        String buffers =
                AeronSystem.buffers(Path.of(arguments[3])).resolve("node-" + id).toString();
        String members = IntStream.range(0, Integer.parseInt(arguments[1]))
                .mapToObj(i -> i
                        + IntStream.range(0, 5)
                                .mapToObj(port -> "," + ServerProcesses.address(basePort, i, port))
                                .collect(Collectors.joining()))
                .collect(Collectors.joining("|"));
        String anyPort = "aeron:udp?endpoint=127.0.0.1:0";
        Archive.Context archive = new Archive.Context()
                .aeronDirectoryName(buffers)
                .archiveDir(folder.resolve("archive").toFile())
                .controlChannel("aeron:udp?endpoint=" + ServerProcesses.address(basePort, id, 4))
                .replicationChannel(anyPort)
                .recordingEventsEnabled(false);
        Supplier<AeronArchive.Context> local = () -> new AeronArchive.Context()
                .aeronDirectoryName(buffers)
                .controlRequestChannel(archive.localControlChannel())
                .controlResponseChannel(archive.localControlChannel());
        ClusteredMediaDriver.launch(
                new MediaDriver.Context().aeronDirectoryName(buffers),
                archive,
                new ConsensusModule.Context()
                        .aeronDirectoryName(buffers)
                        .clusterMemberId(id)
                        .clusterMembers(members)
                        .clusterDir(folder.resolve("cluster").toFile())
                        .replicationChannel(anyPort)
                        .archiveContext(local.get()));
        ClusteredServiceContainer.launch(new ClusteredServiceContainer.Context()
                .aeronDirectoryName(buffers)
                .clusterDir(folder.resolve("cluster").toFile())
                .archiveContext(local.get())
                .clusteredService(new AeronReplica()));
        ServerProcesses.serveUntilInputEnds();
    }

    @Override
    public void onStart(Cluster started, Image snapshot) {
        cluster = started;
    }

    @Override
    public void onSessionMessage(
            ClientSession session, long timestamp, DirectBuffer buffer, int offset, int length, Header header) {
        for (long result = session.offer(buffer, offset, 0);
                result == Publication.BACK_PRESSURED || result == Publication.ADMIN_ACTION;
                result = session.offer(buffer, offset, 0)) {
            Objects.requireNonNull(cluster).idleStrategy().idle();
        }
    }

    @Override
    public void onSessionOpen(ClientSession session, long timestamp) {}

    @Override
    public void onSessionClose(ClientSession session, long timestamp, CloseReason reason) {}

    @Override
    public void onTimerEvent(long correlationId, long timestamp) {}

    @Override
    public void onTakeSnapshot(ExclusivePublication publication) {}

    @Override
    public void onRoleChange(Cluster.Role role) {}

    @Override
    public void onTerminate(Cluster terminated) {}
}
