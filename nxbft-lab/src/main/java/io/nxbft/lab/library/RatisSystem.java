package io.nxbft.lab.library;

import io.nxbft.cli.Failure;
import io.nxbft.cli.load.ClientPool;
import io.nxbft.cli.load.Demand;
import io.nxbft.cli.load.Driver;
import io.nxbft.cli.load.Load;
import io.nxbft.cli.load.LoadOptions;
import io.nxbft.lab.real.RunningSystem;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import org.apache.ratis.client.RaftClient;
import org.apache.ratis.client.RaftClientConfigKeys;
import org.apache.ratis.client.impl.RaftClientImpl;
import org.apache.ratis.client.impl.UnorderedAsync;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.retry.RetryPolicies;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;
import org.apache.ratis.util.TimeDuration;

/** Apache Ratis, through its asynchronous API over gRPC. */
public final class RatisSystem implements RunningSystem {
    public static final int USUAL_IN_FLIGHT = 256;

    private final ServerProcesses servers;
    private final RaftGroup group;

    /** The appender's pause of 1 ms makes its batches, which doubles the throughput but only delays a {@code lone} request. */
    public RatisSystem(LoadOptions load, boolean lone) {
        servers = new ServerProcesses(load.replicas);
        group = group(servers.basePort(), load.replicas);
        servers.startJava(
                RatisReplica.class,
                load.replicas,
                load,
                List.of(
                        "-Draft.server.log.appender.wait-time.min=" + (lone ? "0ms" : "1ms"),
                        "-Dorg.slf4j.simpleLogger.defaultLogLevel=error"));
    }

    static RaftGroup group(int basePort, int replicas) {
        return RaftGroup.valueOf(
                RaftGroupId.valueOf(new UUID(1, 1)),
                IntStream.range(0, replicas)
                        .mapToObj(i -> RaftPeer.newBuilder()
                                .setId("node-" + i)
                                .setAddress(
                                        ServerProcesses.address(basePort, i, 0).toString())
                                .build())
                        .toList());
    }

    /** Clients whose requests keep their order, as Ratis documents them. */
    @Override
    public ClientPool connect(Demand demand) {
        return connect(demand, (client, message) -> client.async().send(message));
    }

    /** Clients without the sliding window. Ratis offers this only for reads, but its servers take writes so as well. */
    public ClientPool connectUnordered(Demand demand) {
        return connect(
                demand,
                (client, message) -> UnorderedAsync.send(
                        RaftClientRequest.writeRequestType(), message, null, (RaftClientImpl) client));
    }

    @Override
    public void close() {
        servers.close();
    }

    private ClientPool connect(
            Demand demand, BiFunction<RaftClient, Message, CompletableFuture<RaftClientReply>> sender) {
        RaftProperties properties = new RaftProperties();
        // Beyond this many, sending blocks.
        RaftClientConfigKeys.Async.setOutstandingRequestsMax(
                properties, Math.max(4096, 2 * demand.inFlightPerClient()));
        RaftClientConfigKeys.Rpc.setRequestTimeout(properties, TimeDuration.valueOf(20, TimeUnit.SECONDS));
        List<RaftClient> clients = new ArrayList<>();
        RaftPeerId leader = null;
        for (int i = 0; i < demand.clients(); i++) {
            RaftClient client = RaftClient.newBuilder()
                    .setRaftGroup(group)
                    .setLeaderId(leader)
                    .setProperties(properties)
                    .setRetryPolicy(RetryPolicies.retryUpToMaximumCountWithFixedSleep(
                            300, TimeDuration.valueOf(200, TimeUnit.MILLISECONDS)))
                    .build();
            clients.add(client);
            try {
                leader = client.io().send(Message.EMPTY).getServerId();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return new ClientPool(
                clients.stream()
                        .<Driver>map(client -> (payload, completion) -> sender.apply(
                                        client, Message.valueOf(UnsafeByteOperations.unsafeWrap(payload)))
                                .whenComplete((reply, failure) -> completion.accept(
                                        payload,
                                        failure == null && !reply.isSuccess()
                                                ? new Failure(reply.toString())
                                                : failure)))
                        .toList(),
                Load.randomPayloads(demand.payloadBytes()),
                () -> clients.forEach(RatisSystem::close));
    }

    private static void close(RaftClient client) {
        try {
            client.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
