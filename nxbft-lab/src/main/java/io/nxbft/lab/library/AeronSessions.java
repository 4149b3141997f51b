package io.nxbft.lab.library;

import io.aeron.Aeron;
import io.aeron.cluster.client.AeronCluster;
import io.aeron.driver.Configuration;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.nxbft.api.NotExecutedException;
import io.nxbft.cli.load.ClientPool;
import io.nxbft.cli.load.Demand;
import io.nxbft.cli.load.Driver;
import io.nxbft.cli.load.Load;
import io.nxbft.lab.tools.Pause;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.agrona.BitUtil;
import org.agrona.CloseHelper;
import org.agrona.concurrent.IdleStrategy;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** Clients of an Aeron Cluster, each with its own session, publication and port. One thread sends and polls for all. */
final class AeronSessions {
    private static final int MAX_WAITING = 1 << 18;
    private static final int CONNECTING_AT_ONCE = 32;

    private record Pending(Session session, byte[] payload, BiConsumer<Object, @Nullable Throwable> completion) {}

    // One session's replies come in the order of its requests.
    private record Session(AeronCluster cluster, Queue<Pending> unanswered) {}

    private final Queue<Pending> unsent = new ArrayBlockingQueue<>(MAX_WAITING);
    private final List<Session> sessions = new ArrayList<>();
    private volatile boolean closed;

    private AeronSessions() {}

    static ClientPool connect(Path buffers, String ingress, Demand demand) {
        MediaDriver media = MediaDriver.launch(new MediaDriver.Context()
                .aeronDirectoryName(buffers.toString())
                .dirDeleteOnStart(true)
                .dirDeleteOnShutdown(true)
                .threadingMode(ThreadingMode.SHARED));
        Aeron aeron = Aeron.connect(new Aeron.Context().aeronDirectoryName(media.aeronDirectoryName()));
        AeronSessions all = new AeronSessions();
        while (all.sessions.size() < demand.clients()) {
            all.open(
                    Math.min(CONNECTING_AT_ONCE, demand.clients() - all.sessions.size()),
                    () -> context(aeron, ingress, demand));
        }
        Thread pump = new Thread(all::pump, "aeron-client");
        pump.setDaemon(true);
        pump.start();
        return new ClientPool(
                all.sessions.stream().map(all::driver).toList(), Load.randomPayloads(demand.payloadBytes()), () -> {
                    all.closed = true;
                    while (pump.isAlive()) {
                        Pause.seconds(0.01);
                    }
                    all.sessions.forEach(session -> session.cluster.close());
                    CloseHelper.closeAll(aeron, media);
                });
    }

    private static AeronCluster.Context context(Aeron aeron, String ingress, Demand demand) {
        AeronCluster.Context context = new AeronCluster.Context()
                .aeron(aeron)
                .ownsAeronClient(false)
                .messageTimeoutNs(TimeUnit.MINUTES.toNanos(1))
                .ingressEndpoints(ingress)
                .egressChannel("aeron:udp?endpoint=127.0.0.1:0|mtu=8k");
        if (demand.inFlightPerClient() == 1 && demand.clients() > 1) {
            // Hundreds of large terms would only cost page faults.
            int termBytes = BitUtil.findNextPositivePowerOfTwo(Math.max(64 << 10, 16 * demand.payloadBytes()));
            context.ingressChannel("aeron:udp?mtu=8k|term-length=" + termBytes)
                    .egressChannel(context.egressChannel() + "|term-length=64k");
        }
        return context;
    }

    private void open(int count, Supplier<AeronCluster.Context> contexts) {
        Map<AeronCluster.AsyncConnect, Queue<Pending>> connecting = new LinkedHashMap<>();
        for (int i = 0; i < count; i++) {
            Queue<Pending> unanswered = new ArrayDeque<>();
            connecting.put(
                    AeronCluster.asyncConnect(contexts.get()
                            .egressListener((session, timestamp, buffer, offset, length, header) ->
                                    unanswered.remove().completion.accept(buffer, null))),
                    unanswered);
        }
        while (!connecting.isEmpty()) {
            connecting.entrySet().removeIf(attempt -> {
                AeronCluster cluster = attempt.getKey().poll();
                return cluster != null && sessions.add(new Session(cluster, attempt.getValue()));
            });
            Pause.seconds(0.001);
        }
    }

    private Driver driver(Session session) {
        return (payload, completion) -> {
            if (!unsent.offer(new Pending(session, payload, completion))) {
                completion.accept(
                        payload,
                        new NotExecutedException(
                                NotExecutedException.Reason.OVERLOADED, "too many requests wait for Aeron"));
            }
        };
    }

    private void pump() {
        IdleStrategy idle = Configuration.sharedIdleStrategy(null);
        UnsafeBuffer buffer = new UnsafeBuffer();
        while (!closed) {
            int work = 0;
            for (Pending next = unsent.peek(); next != null; next = unsent.peek(), work++) {
                buffer.wrap(next.payload);
                if (next.session.cluster.offer(buffer, 0, next.payload.length) < 0) {
                    break;
                }
                next.session.unanswered.add(unsent.remove());
            }
            for (Session session : sessions) {
                for (int polled = 1, polls = 0; polled > 0 && polls < 100; polls++) {
                    polled = session.cluster.pollEgress();
                    work += polled;
                }
            }
            idle.idle(work);
        }
    }
}
