package io.nxbft.net.connection;

import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.NetUtil;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.nxbft.internal.federation.Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Keeps one connection to an address open for as long as it is wanted.  */
public final class Dialer {
    private static final long FIRST_PAUSE_MILLIS = 20;
    private static final long USUAL_MAX_PAUSE_MILLIS = 400;
    private static final int DIALERS_PER_MILLISECOND = 8;
    private static final long STABLE_MILLIS = 2000;
    private static final int CONNECT_MILLIS = 3000;

    // Looking up a name blocks. Each name has at most one look-up under way, which bounds these threads.
    private static final ExecutorService RESOLVER =
            Executors.newCachedThreadPool(new DefaultThreadFactory("nxbft-resolver", true));

    private static final Map<String, CompletableFuture<List<InetAddress>>> LOOK_UPS = new ConcurrentHashMap<>();
    private static final AtomicInteger LIVE = new AtomicInteger();

    // More attempts at one address than this would only wait there, and cost this process a handshake each time.
    private static final int MAX_UNDER_WAY = 128;
    private static final Map<Address, Integer> UNDER_WAY = new HashMap<>();

    private final EventLoop loop;
    private final long maxPauseMillis;
    private final Address address;
    private final Function<Channel, Connection> connections;
    private final Consumer<String> onFailure;
    private @Nullable Channel channel;
    private @Nullable Future<?> pause;
    private long pausedAtNanos;
    private long pauseMillis;
    private int attempts;
    private final AtomicBoolean stopped = new AtomicBoolean();

    /** Starts dialling. {@code onFailure} hears why an attempt did not even connect. */
    public Dialer(
            EventLoop loop, Address address, Function<Channel, Connection> connections, Consumer<String> onFailure) {
        this(loop, address, USUAL_MAX_PAUSE_MILLIS, connections, onFailure);
    }

    /** For one of many, who pause longer so that together they do not swamp the other side. */
    public Dialer(
            EventLoop loop,
            Address address,
            long maxPauseMillis,
            Function<Channel, Connection> connections,
            Consumer<String> onFailure) {
        this.loop = loop;
        this.address = address;
        this.maxPauseMillis = maxPauseMillis;
        this.connections = connections;
        this.onFailure = onFailure;
        LIVE.incrementAndGet();
        resolve();
    }

    public Address address() {
        return address;
    }

    /** May be called from any thread. */
    public void stop() {
        if (stopped.compareAndSet(false, true)) {
            LIVE.decrementAndGet();
            loop.execute(() -> {
                if (channel != null) {
                    channel.close();
                }
            });
        }
    }

    /** Cuts a long pause short, because somebody is waiting for the connection. It is called on the loop. */
    public void hurry() {
        if (pause != null
                && System.nanoTime() - pausedAtNanos > TimeUnit.MILLISECONDS.toNanos(USUAL_MAX_PAUSE_MILLIS)
                && pause.cancel(false)) {
            resolve();
        }
    }

    // The name is looked up on every attempt, since a member may come back somewhere else.
    private void resolve() {
        pause = null;
        lookUp(address.host()).thenAccept(found -> {
            try {
                loop.execute(() -> {
                    if (found.isEmpty()) {
                        failed("the name " + address.host() + " is not known");
                    } else {
                        connect(found.get(Math.floorMod(attempts++, found.size())));
                    }
                });
            } catch (RejectedExecutionException e) {
                // The loop has shut down meanwhile, and this dialer with it.
            }
        });
    }

    private static CompletableFuture<List<InetAddress>> lookUp(String host) {
        if (NetUtil.isValidIpV4Address(host)) {
            return CompletableFuture.completedFuture(addresses(host));
        }
        return LOOK_UPS.compute(
                host,
                (name, earlier) -> earlier != null && !earlier.isDone()
                        ? earlier
                        : CompletableFuture.supplyAsync(() -> addresses(name), RESOLVER));
    }

    private static List<InetAddress> addresses(String host) {
        try {
            return List.of(InetAddress.getAllByName(host));
        } catch (UnknownHostException e) {
            return List.of();
        }
    }

    private void connect(InetAddress host) {
        if (stopped.get() || loop.isShuttingDown()) {
            return;
        }
        if (!begin(address)) {
            pauseFor(leastPauseMillis());
            return;
        }
        long startedNanos = System.nanoTime();
        ChannelFuture attempt = new Bootstrap()
                .group(loop)
                .channel(Transport.channel())
                .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_MILLIS)
                .handler(new ChannelInitializer<Channel>() {
                    @Override
                    protected void initChannel(Channel opened) {
                        connections.apply(opened).install();
                    }
                })
                .connect(new InetSocketAddress(host, address.port()));
        channel = attempt.channel();
        attempt.addListener(connected -> {
            SslHandler tls = attempt.channel().pipeline().get(SslHandler.class);
            if (connected.isSuccess() && tls != null) {
                tls.handshakeFuture().addListener(done -> end(address));
            } else {
                end(address);
            }
            if (!connected.isSuccess()) {
                failed(Transport.describe(connected.cause()));
                return;
            }
            attempt.channel().closeFuture().addListener(closed -> {
                boolean wasStable = System.nanoTime() - startedNanos > TimeUnit.MILLISECONDS.toNanos(STABLE_MILLIS);
                pauseMillis = wasStable ? 0 : pauseMillis;
                again();
            });
        });
    }

    private void failed(String cause) {
        if (!stopped.get()) {
            onFailure.accept(cause);
        }
        again();
    }

    private void again() {
        if (!stopped.get() && !loop.isShuttingDown()) {

            pauseMillis = Math.min(maxPauseMillis, Math.max(leastPauseMillis(), 2 * pauseMillis));
            pauseFor(pauseMillis);
        }
    }

    // All who lost one member at one moment must not come back at one moment, least of all from one process.
    private static long leastPauseMillis() {
        return FIRST_PAUSE_MILLIS + LIVE.get() / DIALERS_PER_MILLISECOND;
    }

    private void pauseFor(long mostMillis) {
        pausedAtNanos = System.nanoTime();
        pause = loop.schedule(
                this::resolve,
                ThreadLocalRandom.current().nextLong(mostMillis / 2, mostMillis + 1),
                TimeUnit.MILLISECONDS);
    }

    private static synchronized boolean begin(Address address) {
        boolean room = UNDER_WAY.getOrDefault(address, 0) < MAX_UNDER_WAY;
        if (room) {
            UNDER_WAY.merge(address, 1, Integer::sum);
        }
        return room;
    }

    private static synchronized void end(Address address) {
        UNDER_WAY.computeIfPresent(address, (unused, count) -> count == 1 ? null : count - 1);
    }
}
