package io.nxbft.lab.library;

import io.nxbft.server.config.LocalFederation;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.grpc.GrpcConfigKeys;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.statemachine.TransactionContext;
import org.apache.ratis.statemachine.impl.BaseStateMachine;
import org.apache.ratis.util.SizeInBytes;
import org.apache.ratis.util.TimeDuration;

/** One Ratis server that answers every request with an empty message. Its log is flushed and synced, as by default. */
public final class RatisReplica extends BaseStateMachine {
    public static void main(String[] arguments) throws IOException {
        int id = Integer.parseInt(arguments[0]);
        int basePort = Integer.parseInt(arguments[2]);
        RaftProperties properties = new RaftProperties();
        RaftServerConfigKeys.setStorageDir(
                properties, List.of(Path.of(arguments[3], "node-" + id).toFile()));
        GrpcConfigKeys.Server.setHost(properties, "127.0.0.1");
        GrpcConfigKeys.Server.setPort(properties, basePort + LocalFederation.PORTS_PER_REPLICA * id);
        // On two busy cores the default timeouts cause elections.
        RaftServerConfigKeys.Rpc.setTimeoutMin(properties, TimeDuration.valueOf(3, TimeUnit.SECONDS));
        RaftServerConfigKeys.Rpc.setTimeoutMax(properties, TimeDuration.valueOf(4, TimeUnit.SECONDS));

        RaftServerConfigKeys.Log.setSegmentSizeMax(properties, SizeInBytes.valueOf("32MB"));
        RaftServerConfigKeys.Log.setSegmentCacheNumMax(properties, 2);
        RaftServerConfigKeys.Log.setLogMetadataEnabled(properties, false);
        RaftServerConfigKeys.RetryCache.setExpiryTime(properties, TimeDuration.valueOf(10, TimeUnit.SECONDS));
        System.getProperties().stringPropertyNames().stream()
                .filter(name -> name.startsWith("raft."))
                .forEach(name -> properties.set(name, System.getProperty(name)));
        RaftServer.newBuilder()
                .setServerId(RaftPeerId.valueOf("node-" + id))
                .setGroup(RatisSystem.group(basePort, Integer.parseInt(arguments[1])))
                .setProperties(properties)
                .setStateMachine(new RatisReplica())
                .build()
                .start();
        ServerProcesses.serveUntilInputEnds();
    }

    @Override
    public CompletableFuture<Message> applyTransaction(TransactionContext transaction) {
        updateLastAppliedTermIndex(
                transaction.getLogEntry().getTerm(), transaction.getLogEntry().getIndex());
        return CompletableFuture.completedFuture(Message.EMPTY);
    }
}
